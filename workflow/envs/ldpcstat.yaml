# What jobs need, for --software-deployment-method conda. They load ldpcstat itself from where
# Snakemake found it.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python >=3.11
  - matplotlib-base >=3.9
  - numba >=0.61
  - numpy >=2.0
  - pandas >=2.2.2
  - pip
  - platformdirs >=4
  - pooch >=1.8
  - pyarrow >=17
  - pydantic >=2.8
  - pyyaml >=6.0.1
  - scipy >=1.14
