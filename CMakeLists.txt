cmake_minimum_required(VERSION 3.22)
project(tgcscan VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "Sensitivity of e+e- -> W+W- to the 28 triple gauge couplings")

option(TGCSCAN_PROGRAMS "Build the programs, which need MPI and HDF5" ${PROJECT_IS_TOP_LEVEL})
option(TGCSCAN_TESTS "Build the tests and benchmarks" ${TGCSCAN_PROGRAMS})
option(TGCSCAN_WERROR "Treat compiler warnings in src/ as errors" OFF)
option(TGCSCAN_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

if(TGCSCAN_SANITIZE)
  set(CMAKE_CXX_FLAGS_RELEASE "-O1 -g1 -D_GLIBCXX_ASSERTIONS")
  add_compile_options(-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
endif()

include(cmake/warnings.cmake)
add_subdirectory(src)
if(PROJECT_IS_TOP_LEVEL)
  include(cmake/install.cmake)
endif()

if(TGCSCAN_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
