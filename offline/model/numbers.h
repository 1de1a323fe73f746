// Sets the number fields of any message by their descriptors.
#pragma once

#include <google/protobuf/message.h>

#include <optional>
#include <string>

namespace capstock {
namespace v1 {
class Item;
}

// Stores `value` in a number field, or adds it to a list of them, or returns what is wrong with it.
std::optional<std::string> SetNumber(google::protobuf::Message& message,
                                     const google::protobuf::FieldDescriptor& field, double value);

// An item's lot, capacity or max_backlog, by its field's name, if it has one. SetNumber lets those
// be fractions.
std::optional<double> QuantityOf(const v1::Item& item, const std::string& name);

}  // namespace capstock
