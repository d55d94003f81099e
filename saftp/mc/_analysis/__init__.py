"""From records and configurations to estimates with errors."""
