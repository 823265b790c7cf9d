cmake_minimum_required(VERSION 3.22)
project(tgcscan VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "Sensitivity of e+e- -> W+W- to the 28 triple gauge couplings")

option(TGCSCAN_PROGRAMS "Build the programs, which need MPI and HDF5" ${PROJECT_IS_TOP_LEVEL})
option(TGCSCAN_TESTS "Build the tests and benchmarks" ${TGCSCAN_PROGRAMS})
option(TGCSCAN_WERROR "Treat compiler warnings in src/ as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

include(cmake/warnings.cmake)
add_subdirectory(src)

if(TGCSCAN_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
