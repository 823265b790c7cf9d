include(GNUInstallDirs)

# The first python3 on PATH is often a virtual environment that lacks the system's packages.
function(tgcscan_find_python result)
  cmake_path(CONVERT "$ENV{PATH}" TO_CMAKE_PATH_LIST folders)
  foreach(folder IN LISTS folders ITEMS /usr/local/bin /usr/bin)
    if(IS_ABSOLUTE "${folder}" AND EXISTS "${folder}/python3")
      # Prints the interpreter itself, since a version manager's shim may pick another one later.
      execute_process(
        COMMAND "${folder}/python3" -c "import sys, xarray, matplotlib; print(sys.executable)"
        RESULT_VARIABLE failed OUTPUT_VARIABLE found OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
      if(NOT failed)
        set(${result} "${found}" PARENT_SCOPE)
        return()
      endif()
    endif()
  endforeach()
  message(WARNING "No python3 imports xarray and matplotlib, which tgcscan-plot needs. Install "
    "python3-xarray, python3-matplotlib and python3-h5netcdf, or set TGCSCAN_PYTHON.")
  set(${result} python3 PARENT_SCOPE)
endfunction()

# The fallback is not final: the next configuration looks again.
if(NOT TGCSCAN_PYTHON OR TGCSCAN_PYTHON STREQUAL TGCSCAN_PYTHON_FALLBACK)
  tgcscan_find_python(python)
  set(TGCSCAN_PYTHON "${python}" CACHE STRING "A Python 3 with xarray and matplotlib" FORCE)
  if(python STREQUAL "python3")
    set(TGCSCAN_PYTHON_FALLBACK python3 CACHE INTERNAL "")
  endif()
endif()
message(STATUS "Python for tgcscan-plot: ${TGCSCAN_PYTHON}")

# A relative `folder` starts at the launcher.
function(tgcscan_write_launcher launcher folder)
  string(REPLACE "'" "'\\''" launcher_python "${TGCSCAN_PYTHON}")
  string(REPLACE "'" "'\\''" launcher_folder "${folder}")
  configure_file(tgcscan-plot.in "${launcher}" @ONLY FILE_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
endfunction()

# build/python holds the package as links to its sources, so that an edit needs no build.
set(built ${PROJECT_BINARY_DIR}/python)
file(MAKE_DIRECTORY ${built}/tgcscan)
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} tgcscan/*.py*)
foreach(entry IN LISTS entries ITEMS __main__.py tgcscan/plot)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${entry} ${built}/${entry} SYMBOLIC)
endforeach()
tgcscan_write_launcher("${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/tgcscan-plot" "${built}")

file(RELATIVE_PATH from_bin
  "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_DATADIR}/tgcscan/python")
tgcscan_write_launcher("${CMAKE_CURRENT_BINARY_DIR}/installed/tgcscan-plot" "${from_bin}")
install(PROGRAMS "${CMAKE_CURRENT_BINARY_DIR}/installed/tgcscan-plot" TYPE BIN)
install(FILES __main__.py DESTINATION "${CMAKE_INSTALL_DATADIR}/tgcscan/python")
install(DIRECTORY tgcscan DESTINATION "${CMAKE_INSTALL_DATADIR}/tgcscan/python"
  FILES_MATCHING PATTERN "*.py" PATTERN __pycache__ EXCLUDE)
