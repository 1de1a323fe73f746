// Sets the number fields of any message by their descriptors.
#pragma once

#include <google/protobuf/message.h>

#include <optional>
#include <string>

namespace capstock {

// Stores `value` in a number field, or adds it to a list of them, or returns what is wrong with it.
std::optional<std::string> SetNumber(google::protobuf::Message& message,
                                     const google::protobuf::FieldDescriptor& field, double value);

}  // namespace capstock
