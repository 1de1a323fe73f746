# Runs protoc on capstock/v1/NAME.proto and appends the generated source to the list OUT.
# GENERATOR is cpp or grpc, and SUFFIX what that generator puts after the name.
function(capstock_generate out name generator suffix)
  set(stem ${CMAKE_CURRENT_BINARY_DIR}/capstock/v1/${name}.${suffix})
  file(GLOB protos ${CMAKE_CURRENT_SOURCE_DIR}/capstock/v1/*.proto)
  add_custom_command(
    OUTPUT ${stem}.cc ${stem}.h
    COMMAND protobuf::protoc -I ${CMAKE_CURRENT_SOURCE_DIR}
            --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>
            --${generator}_out=${CMAKE_CURRENT_BINARY_DIR} capstock/v1/${name}.proto
    DEPENDS ${protos})
  set(${out} ${${out}} ${stem}.cc PARENT_SCOPE)
endfunction()

foreach(name IN ITEMS model result policy plant service insight)
  capstock_generate(messages ${name} cpp pb)
endforeach()
add_library(capstock_proto STATIC ${messages})
target_include_directories(capstock_proto SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(capstock_proto PUBLIC protobuf::libprotobuf)

capstock_generate(stubs service grpc grpc.pb)
add_library(capstock_grpc STATIC ${stubs})
target_link_libraries(capstock_grpc PUBLIC capstock_proto gRPC::grpc++)
