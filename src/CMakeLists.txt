# A target made of every source file in the given folders.
function(tgcscan_add_layers target)
  list(TRANSFORM ARGN APPEND "/*.cpp" OUTPUT_VARIABLE patterns)
  file(GLOB sources CONFIGURE_DEPENDS ${patterns})
  add_library(${target} STATIC ${sources})
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  tgcscan_enable_warnings(${target})
endfunction()

find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Boost 1.74 REQUIRED)
find_package(fmt REQUIRED)
find_package(hwy REQUIRED)

tgcscan_add_layers(tgcscan physics integrate analysis)
add_library(tgcscan::tgcscan ALIAS tgcscan)
set_target_properties(tgcscan PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_features(tgcscan PUBLIC cxx_std_20)
target_include_directories(tgcscan PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(tgcscan PRIVATE
  $<BUILD_INTERFACE:Eigen3::Eigen> $<BUILD_INTERFACE:Boost::headers> fmt::fmt hwy::hwy)
# Fused multiply-adds in the kernels, and complex products without the checks for infinities.
target_compile_options(tgcscan PRIVATE
  -ffp-contract=fast -fno-math-errno $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)

if(NOT TGCSCAN_PROGRAMS)
  return()
endif()

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI 3.0 REQUIRED COMPONENTS CXX)
find_package(HDF5 REQUIRED COMPONENTS C HL)
find_package(Boost 1.74 REQUIRED COMPONENTS program_options iostreams)
find_package(nlohmann_json REQUIRED)
find_package(ZLIB REQUIRED)
