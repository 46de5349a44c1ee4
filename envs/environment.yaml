# The same pins inside a conda environment. Untested: envs/run is the tested route.
name: dtigra
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
  - pip:
      - -r requirements.txt
