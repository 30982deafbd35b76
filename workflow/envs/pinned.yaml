# Written by envs/conda_pins.py. Snakemake adds the version of Python that it runs on.
# These are wheels, because conda-forge's Numba does not load into a Python from elsewhere.
channels:
  - conda-forge
dependencies:
  - pip
  - pip:
      - colorama==0.4.6 ; sys_platform == 'win32'
      - contourpy==1.3.3 ; python_full_version < '3.12'
      - contourpy==1.4.0 ; python_full_version >= '3.12'
      - cycler==0.12.1
      - fonttools==4.69.1
      - galois==0.4.12
      - kiwisolver==1.5.1
      - llvmlite==0.50.0
      - matplotlib==3.11.2
      - numba==0.68.1
      - numpy==2.4.6 ; python_full_version < '3.12'
      - numpy==2.5.5 ; python_full_version >= '3.12'
      - packaging==25.0
      - pandas==3.1.2
      - pillow==13.0.0
      - psutil==7.2.2
      - pyarrow==26.0.1
      - pygments==2.21.0
      - pyparsing==3.3.4
      - python-dateutil==4.0.0
      - pyyaml==6.0.5
      - scipy==1.17.1 ; python_full_version < '3.12'
      - scipy==1.18.1 ; python_full_version >= '3.12'
      - tqdm==4.70.2
      - typing-extensions==4.16.0
      - tzdata==2026.6
