#include "offline/model/numbers.h"

#include <cmath>

#include "engine/base/text.h"

namespace capstock {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

std::optional<std::string> SetNumber(Message& message, const FieldDescriptor& field, double value) {
  const auto& reflection = *message.GetReflection();
  if (field.cpp_type() == FieldDescriptor::CPPTYPE_DOUBLE) {
    field.is_repeated() ? reflection.AddDouble(&message, &field, value)
                        : reflection.SetDouble(&message, &field, value);
    return std::nullopt;
  }
  if (value != std::floor(value) || std::abs(value) > 1e9) {
    return absl::StrCat("want a whole number up to 1000000000, got ", NumberText(value));
  }
  field.is_repeated() ? reflection.AddInt32(&message, &field, static_cast<int32_t>(value))
                      : reflection.SetInt32(&message, &field, static_cast<int32_t>(value));
  return std::nullopt;
}

}  // namespace capstock
