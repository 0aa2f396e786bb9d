# What `cmake --install` and CPack put where. No path in it is absolute, so the
# tree may be moved.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS qopt-opt qopt-lint qopt-meta qopt-run qopt qopt-main qopt-c)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/qopt
  RENAME copyright)
install(DIRECTORY docs/ DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/qopt)
install(DIRECTORY python/qopt DESTINATION lib/python3/dist-packages
  PATTERN __pycache__ EXCLUDE)

# The stable headers. One that is added here must be kept stable too.
function(qopt_install_headers folder)
  list(TRANSFORM ARGN PREPEND include/${folder}/)
  install(FILES ${ARGN} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/${folder})
endfunction()
qopt_install_headers(qopt-c qopt.h)
qopt_install_headers(qopt QOpt.h)
qopt_install_headers(qopt/Analysis MetaView.h)
qopt_install_headers(qopt/Document Trust.h)
qopt_install_headers(qopt/Driver OptMain.h Optimizer.h Projection.h)
qopt_install_headers(qopt/IR Builder.h Node.h NodeKinds.def Nodes.h
  Operators.def PathNodes.h Rewrite.h SelectNodes.h Type.h)
qopt_install_headers(qopt/Meta Database.h)
qopt_install_headers(qopt/Pass Bindings.h Options.h PassContext.h PassManager.h
  PassOptions.h Plugin.h)
qopt_install_headers(qopt/Schema Catalogue.h Dialect.h)
qopt_install_headers(qopt/Support Diagnostics.h LLVM.h Source.h)
qopt_install_headers(qopt/Target Target.h)
qopt_install_headers(qopt/Transforms BuiltinPasses.h)

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/QOpt)
get_filename_component(QOPT_ANTLR_FOLDER ${QOPT_ANTLR_RUNTIME} DIRECTORY)
configure_package_config_file(cmake/QOptConfig.cmake.in package/QOptConfig.cmake
  INSTALL_DESTINATION ${config_folder}
  PATH_VARS CMAKE_INSTALL_BINDIR CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_LIBDIR)
write_basic_package_version_file(package/QOptConfigVersion.cmake
  COMPATIBILITY AnyNewerVersion)
install(FILES cmake/QOptPlugin.cmake ${PROJECT_BINARY_DIR}/package/QOptConfig.cmake
  ${PROJECT_BINARY_DIR}/package/QOptConfigVersion.cmake DESTINATION ${config_folder})

file(RELATIVE_PATH QOPT_LIB_TO_INCLUDE ${CMAKE_INSTALL_FULL_LIBDIR}
  ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/qopt.pc.in package/qopt.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/package/qopt.pc
  DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME qopt)
set(CPACK_PACKAGE_CONTACT "The qopt authors")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION database)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "qopt reads an XPath, SQL or OQL query \
and a small description of the data,\nand prints a query with the same answer \
that the engine runs faster.")
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
# dpkg-shlibdeps finds what is linked, but not what is loaded later.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libpq5, libxslt1.1")
# Without it, zlib reads gzip.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS libisal2)
# The Python package and the C++ library need these.
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "python3, python3-lxml, \
llvm-${LLVM_VERSION_MAJOR}-dev, libantlr4-runtime-dev, libxml2-dev, \
libsqlite3-dev, zlib1g-dev, liblzma-dev, libbz2-dev")
include(CPack)
