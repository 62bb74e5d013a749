# For conda users: conda env create && conda activate lithofluid && make PYTHON=python
name: lithofluid
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - make
  - h5netcdf>=1.3
  - h5py>=3.11
  - ipykernel>=6.29
  - ipywidgets>=8.1
  - jupyterlab>=4.2
  - llvmlite>=0.44
  - matplotlib>=3.9
  - numba>=0.61
  - numpy>=2.0.1
  - pandas>=2.2.2
  - papermill>=2.6
  - pillow>=10.1
  - pooch>=1.8
  - scipy>=1.13
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - xarray>=2024.7
  - pip
  - pip:
      - arviz-stats>=0.7
      - dlisio>=1.0.2
      - lasio>=0.31
      - libdlf>=0.3
      - segyio>=1.9.10
      - -e .[notebooks,book,cluster,geostatistics,gravity,test,bench]
