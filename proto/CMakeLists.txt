# Runs protoc on FOLDER/STEM.proto and appends the generated source to the list OUT.
# GENERATOR is cpp or grpc, and SUFFIX what that generator puts after the stem.
function(capstock_generate out folder stem generator suffix)
  set(made ${CMAKE_CURRENT_BINARY_DIR}/${stem}.${suffix})
  get_filename_component(siblings ${folder}/${stem} DIRECTORY)
  file(GLOB protos ${siblings}/*.proto)
  add_custom_command(
    OUTPUT ${made}.cc ${made}.h
    COMMAND protobuf::protoc -I ${folder}
            --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>
            --${generator}_out=${CMAKE_CURRENT_BINARY_DIR} ${stem}.proto
    DEPENDS ${protos})
  set(${out} ${${out}} ${made}.cc PARENT_SCOPE)
endfunction()

foreach(name IN ITEMS model result policy plant service insight forecast orders)
  capstock_generate(messages ${CMAKE_CURRENT_SOURCE_DIR} capstock/v1/${name} cpp pb)
endforeach()
add_library(capstock_proto STATIC ${messages})
# Every generated file defines the same static names, so they cannot share a unit. They share a
# precompiled header instead.
set_target_properties(capstock_proto PROPERTIES UNITY_BUILD OFF POSITION_INDEPENDENT_CODE ON)
target_precompile_headers(capstock_proto PRIVATE
  <google/protobuf/generated_message_reflection.h> <google/protobuf/map_entry.h>
  <google/protobuf/map_field_inl.h> <google/protobuf/wire_format.h>)
target_compile_options(capstock_proto PRIVATE $<$<CONFIG:Release>:-O1>)
target_include_directories(capstock_proto SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(capstock_proto PUBLIC protobuf::libprotobuf)

capstock_generate(stubs ${CMAKE_CURRENT_SOURCE_DIR} capstock/v1/service grpc grpc.pb)
find_path(GRPC_PROTO_DIR grpc/health/v1/health.proto PATH_SUFFIXES share/grpc-proto REQUIRED)
capstock_generate(stubs ${GRPC_PROTO_DIR} grpc/health/v1/health cpp pb)
capstock_generate(stubs ${GRPC_PROTO_DIR} grpc/health/v1/health grpc grpc.pb)
add_library(capstock_grpc STATIC ${stubs})
target_compile_options(capstock_grpc PRIVATE $<$<CONFIG:Release>:-O1>)
target_link_libraries(capstock_grpc PUBLIC capstock_proto gRPC::grpc++)

foreach(version IN ITEMS v1 v1alpha)
  capstock_generate(reflection ${GRPC_PROTO_DIR} grpc/reflection/${version}/reflection cpp pb)
  capstock_generate(reflection ${GRPC_PROTO_DIR} grpc/reflection/${version}/reflection grpc grpc.pb)
endforeach()
add_library(capstock_reflection STATIC ${reflection})
set_target_properties(capstock_reflection PROPERTIES UNITY_BUILD OFF)
target_compile_options(capstock_reflection PRIVATE -O0)
target_link_libraries(capstock_reflection PUBLIC capstock_grpc)
