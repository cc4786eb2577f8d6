# The oldest releases that minfilt builds with. scripts/setup.sh reads these lines too, for the package that each names.
set(minfilt_minimum_boost 1.74)  # libboost-dev
set(minfilt_minimum_highway 1.0.3)  # libhwy-dev
set(minfilt_minimum_onnx 1.12)  # libonnx-dev
set(minfilt_minimum_sleef 3.5.1)  # libsleef-dev
set(minfilt_minimum_systemc 2.3.4)  # libsystemc-dev
