# cmake -B build -DCONFIG=path/to/varislot.toml && cmake --build build
cmake_minimum_required(VERSION 3.20)
project(network NONE)

find_program(VARISLOT varislot REQUIRED)
set(CONFIG ${CMAKE_SOURCE_DIR}/../../chassis/varislot.toml CACHE FILEPATH "The settings")
set(DEPFILE ${CMAKE_BINARY_DIR}/schedule.d)

# The depfile is also the stamp: varislot writes it after every successful run, and in it lists all that it read.
add_custom_command(
  OUTPUT ${DEPFILE}
  COMMAND ${VARISLOT} schedule --config ${CONFIG} -o ${CMAKE_BINARY_DIR}/scheduled --depfile ${DEPFILE}
  DEPFILE ${DEPFILE}
  VERBATIM)
add_custom_target(schedule ALL DEPENDS ${DEPFILE})
