#!/bin/sh
# Install Quarto as .venv/bin/quarto: from conda-forge, or else from its makers' package on PyPI.
set -eu
venv="$PWD/.venv"
conda=$(command -v micromamba || command -v mamba || command -v conda || true)
if [ -z "$conda" ]; then
  exec "$venv/bin/python" -m pip install --quiet 'quarto-cli>=1.9'
fi
"$conda" create --yes --quiet --prefix "$venv/quarto" --override-channels -c conda-forge 'quarto=1.9'
# conda-forge's build finds its parts through variables that activating its environment sets.
cat >"$venv/bin/quarto" <<WRAPPER
#!/bin/sh
export CONDA_PREFIX="$venv/quarto" QUARTO_PYTHON="$venv/bin/python"
for script in "\$CONDA_PREFIX"/etc/conda/activate.d/*.sh; do . "\$script"; done
exec "\$CONDA_PREFIX/bin/quarto" "\$@"
WRAPPER
chmod +x "$venv/bin/quarto"
