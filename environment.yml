# conda env create && conda activate eegkit && eegkit serve
name: eegkit
channels:
  - conda-forge
dependencies:
  - python=3.12
  - anywidget>=0.9.13
  - filelock>=3.13
  - h5py>=3.11
  - ipywidgets>=8.1.3
  - joblib>=1.4
  - jupyterlab>=4.2
  - matplotlib-base>=3.10
  - mistune>=3.0.2
  - numba>=0.61
  - numpy>=2.0.2
  - openpyxl>=3.1
  - optuna>=4.0
  - pandas>=2.3
  - platformdirs>=4
  - psutil>=6
  - pywavelets>=1.6
  - requests>=2.31
  - scikit-learn>=1.9
  - scipy>=1.14
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - voila>=0.5.8
  - pip
  - pip:
      - edfio>=0.4.10
      - mne>=1.12
      - pyxdf>=1.17
      - segno>=1.6
      - ziamath>=0.11
      - .
