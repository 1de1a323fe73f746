# What `cmake --install` and the Debian packages hold. `engine` is all that a plant server needs.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

install(TARGETS capstockd lookup stores plants EXPORT CapstockTargets COMPONENT engine)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/engine/api/include/ TYPE INCLUDE COMPONENT engine)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/proto/capstock DESTINATION share/capstock/proto COMPONENT engine)
install(FILES ${PROJECT_SOURCE_DIR}/proto/openapi.yaml DESTINATION share/capstock COMPONENT engine)
install(EXPORT CapstockTargets NAMESPACE Capstock:: FILE CapstockConfig.cmake
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/Capstock COMPONENT engine)
write_basic_package_version_file(CapstockConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/CapstockConfigVersion.cmake
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/Capstock COMPONENT engine)

# Relative to the .pc file, so that the installed tree may go under any prefix.
file(RELATIVE_PATH prefix_from_pc /${CMAKE_INSTALL_LIBDIR}/pkgconfig /)
foreach(name IN ITEMS capstock capstock-store capstock-plant)
  set(libraries -l${name} -lcapstock)
  list(REMOVE_DUPLICATES libraries)
  list(JOIN libraries " " libraries)
  configure_file(capstock.pc.in ${name}.pc @ONLY)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig COMPONENT engine)
endforeach()

install(TARGETS capstock COMPONENT tools)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/examples DESTINATION share/capstock
        USE_SOURCE_PERMISSIONS COMPONENT tools)
install(FILES capstockd.service DESTINATION lib/systemd/system COMPONENT engine)
install(FILES capstock-nightly.service capstock-nightly.timer DESTINATION lib/systemd/system COMPONENT tools)

# install_help(PROGRAM COMPONENT): its man pages and its completion, both from its --help.
function(install_help program component)
  install(FILES completion.bash DESTINATION share/bash-completion/completions RENAME ${program}
          COMPONENT ${component})
  install(CODE "execute_process(COMMAND_ERROR_IS_FATAL ANY
    COMMAND \"${CMAKE_CURRENT_SOURCE_DIR}/man-pages.sh\"
            \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/${CMAKE_INSTALL_MANDIR}/man1\" \"$<TARGET_FILE:${program}>\")"
    COMPONENT ${component})
endfunction()
install_help(capstockd engine)
install_help(capstock tools)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME capstock)
set(CPACK_PACKAGE_CONTACT "The Capstock maintainers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "decisions to make, remake, buy and sell under a carbon price")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "adduser, procps")  # The unit reloads with its kill.
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA
    ${CMAKE_CURRENT_SOURCE_DIR}/debian/postinst ${CMAKE_CURRENT_SOURCE_DIR}/debian/prerm)
set(CPACK_DEBIAN_ENGINE_DESCRIPTION "The engine and the lookup library, without any solver.")
set(CPACK_DEBIAN_TOOLS_DESCRIPTION "The capstock command, which solves, publishes and explains policies.")
include(CPack)
