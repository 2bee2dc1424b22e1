# The Python packages: links to them in build/python, and copies in an installation. Beside the module,
# library.txt has the path from there to the library.

set(python_source ${PROJECT_SOURCE_DIR}/src/python)
set(python_destination lib/python3/dist-packages) # where Debian's Python looks under /usr

file(GLOB_RECURSE module_files CONFIGURE_DEPENDS RELATIVE ${python_source} ${python_source}/*.py ${python_source}/py.typed)
file(REMOVE_RECURSE ${PROJECT_BINARY_DIR}/python)
foreach(name ${module_files})
  get_filename_component(package ${name} DIRECTORY)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/python/${package})
  file(CREATE_LINK ${python_source}/${name} ${PROJECT_BINARY_DIR}/python/${name} SYMBOLIC COPY_ON_ERROR)
endforeach()
set(library_name libvring.so.${PROJECT_VERSION_MAJOR})
file(WRITE ${PROJECT_BINARY_DIR}/python/vring/library.txt "../../${library_name}\n")

file(RELATIVE_PATH module_to_lib ${CMAKE_INSTALL_PREFIX}/${python_destination}/vring ${CMAKE_INSTALL_FULL_LIBDIR}/${library_name})
file(WRITE ${PROJECT_BINARY_DIR}/installed/library.txt "${module_to_lib}\n")
install(DIRECTORY ${python_source}/ DESTINATION ${python_destination} FILES_MATCHING PATTERN "*.py" PATTERN py.typed
        PATTERN __pycache__ EXCLUDE PATTERN "*.egg-info" EXCLUDE)
install(FILES ${PROJECT_BINARY_DIR}/installed/library.txt DESTINATION ${python_destination}/vring)

# Under a prefix where Python looks anyway, such as /usr/local or ~/.local, a .pth file leads it to the packages.
find_program(Python3_EXECUTABLE python3 HINTS /usr/bin)
if(Python3_EXECUTABLE)
  execute_process(COMMAND ${Python3_EXECUTABLE} -c "import site; print(*site.getsitepackages(), site.getusersitepackages(), sep=';', end='')"
                  OUTPUT_VARIABLE python_sites ERROR_QUIET)
  install(CODE "set(sites \"${python_sites}\")\nset(packages \"\${CMAKE_INSTALL_PREFIX}/${python_destination}\")")
  install(CODE [[
    foreach(site ${sites})
      string(FIND "${site}" "${CMAKE_INSTALL_PREFIX}/lib" place)
      list(FIND sites "${packages}" own_place)
      if(place EQUAL 0 AND own_place EQUAL -1)
        file(WRITE "$ENV{DESTDIR}${site}/vring.pth" "${packages}\n")
        list(APPEND CMAKE_INSTALL_MANIFEST_FILES "${site}/vring.pth")
        break()
      endif()
    endforeach()
  ]])
endif()
