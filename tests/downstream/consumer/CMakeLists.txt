cmake_minimum_required(VERSION 3.16)
project(consumer C)

find_package(PkgConfig REQUIRED)
pkg_check_modules(TFM REQUIRED IMPORTED_TARGET libtfm>=1.0)

add_executable(check_cell check_cell.c cell.c)
target_link_libraries(check_cell PRIVATE PkgConfig::TFM)

enable_testing()
add_test(NAME cell COMMAND check_cell)
