"""Everything that follows from a pressure P(μ), written once for all engines. It is private."""
