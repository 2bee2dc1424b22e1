# A project of its own, which builds against an installed vring.
cmake_minimum_required(VERSION 3.18)
project(ring_speed C)
find_package(vring 0.1 REQUIRED)
add_executable(ring_speed ring_speed.c)
target_link_libraries(ring_speed PRIVATE vring::vring)
