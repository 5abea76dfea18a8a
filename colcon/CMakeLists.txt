cmake_minimum_required(VERSION 3.16)
project(rosar NONE)

find_package(ament_cmake REQUIRED)

get_filename_component(root "${CMAKE_CURRENT_SOURCE_DIR}/.." REALPATH)
set(bin "${CMAKE_CURRENT_BINARY_DIR}/bin")

# Fail here, with the remedy, and not among the compiler's messages.
execute_process(COMMAND bash -c ". scripts/go-env.sh" WORKING_DIRECTORY "${root}"
  RESULT_VARIABLE go_unfit ERROR_VARIABLE go_remedy)
if(go_unfit)
  message(FATAL_ERROR "${go_remedy}")
endif()

# Go knows what is out of date, so this always runs.
add_custom_target(programs ALL
  COMMAND "${root}/scripts/go-build.sh" "${bin}" ./cmd/rosar ./nodes/...
  VERBATIM)

install(PROGRAMS "${bin}/radar_driver" "${bin}/encoder" "${bin}/motor_ctrl" "${bin}/imager" "${bin}/rosar"
  DESTINATION lib/${PROJECT_NAME})
# ros2 run looks in lib/rosar, and the shell in bin.
install(CODE [[
  file(MAKE_DIRECTORY "$ENV{DESTDIR}${CMAKE_INSTALL_PREFIX}/bin")
  file(CREATE_LINK ../lib/rosar/rosar "$ENV{DESTDIR}${CMAKE_INSTALL_PREFIX}/bin/rosar" SYMBOLIC)
]])
install(DIRECTORY "${root}/launch" "${root}/config" "${root}/weights" "${root}/docs"
  DESTINATION share/${PROJECT_NAME}
  PATTERN "*.go" EXCLUDE
  PATTERN "__pycache__" EXCLUDE)

ament_package()
