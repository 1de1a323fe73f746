#include "offline/model/numbers.h"

#include <cmath>

#include "absl/strings/match.h"
#include "capstock/v1/plant.pb.h"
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
  if (field.cpp_type() == FieldDescriptor::CPPTYPE_FLOAT) {
    if (std::abs(value) > 1e30) return absl::StrCat("want at most 1e30, got ", NumberText(value));
    field.is_repeated() ? reflection.AddFloat(&message, &field, static_cast<float>(value))
                        : reflection.SetFloat(&message, &field, static_cast<float>(value));
    return std::nullopt;
  }
  if (auto* item = dynamic_cast<v1::Item*>(&message); item != nullptr && value > 0 &&
                                                      value != std::floor(value) &&
                                                      !absl::EndsWith(field.name(), "lead_time")) {
    (*item->mutable_fractions())[field.name()] = value;
    value = std::ceil(value);
  }
  if (value != std::floor(value) || std::abs(value) > 1e9) {
    return absl::StrCat("want a whole number up to 1000000000, got ", NumberText(value));
  }
  field.is_repeated() ? reflection.AddInt32(&message, &field, static_cast<int32_t>(value))
                      : reflection.SetInt32(&message, &field, static_cast<int32_t>(value));
  return std::nullopt;
}

std::optional<double> QuantityOf(const v1::Item& item, const std::string& name) {
  if (const auto fraction = item.fractions().find(name); fraction != item.fractions().end())
    return fraction->second;
  const FieldDescriptor* field = v1::Item::descriptor()->FindFieldByName(name);
  if (!v1::Item::GetReflection()->HasField(item, field)) return std::nullopt;
  return v1::Item::GetReflection()->GetInt32(item, field);
}

}  // namespace capstock
