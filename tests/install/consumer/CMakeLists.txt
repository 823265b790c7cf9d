# A user's project. It finds an installed tgcscan, or fetches one if TGCSCAN_URL is set.
cmake_minimum_required(VERSION 3.22)
project(consumer CXX)

if(TGCSCAN_URL)
  include(FetchContent)
  FetchContent_Declare(tgcscan GIT_REPOSITORY ${TGCSCAN_URL} GIT_TAG main)
  FetchContent_MakeAvailable(tgcscan)
else()
  find_package(tgcscan 1.0 REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE tgcscan::tgcscan)
