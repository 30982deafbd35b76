# A conda environment with Snakemake and the pins. From the repository's root:
#   conda env create --file envs/environment.yaml
#   conda activate rlnc-multicast
#   pip install --no-deps --no-build-isolation --editable .
name: rlnc-multicast
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --requirement requirements.txt
