// The settings that every table takes, and how a message spells them.
#pragma once

#include <optional>
#include <string>

#include "adapters/files/tables/header.h"
#include "capstock/v1/model.pb.h"
#include "offline/model/faults.h"

namespace capstock {

// What a status says of its row.
enum class Standing : uint8_t { kCounts, kLeftOut, kDue, kUnknown };

// A source's format, with the settings that stand beside it in the plant file.
template <typename Source>
v1::TableFormat FormatOf(const Source& source) {
  v1::TableFormat format = source.format();
  format.mutable_only()->MergeFrom(source.only());
  format.mutable_ignore_columns()->MergeFrom(source.ignore_columns());
  for (const auto& [unit, size] : source.units()) (*format.mutable_units())[unit] = size;
  for (const auto& [status, means] : source.statuses())
    (*format.mutable_statuses())[status] = means;
  return format;
}

void CheckTableFormat(const v1::TableFormat& format, const Checker& check);

// Checks a source's format, and the settings beside it.
template <typename Source>
void CheckTableSource(const Source& source, const Checker& check) {
  CheckTableFormat(source.format(), check.In("format"));
  Source beside = source;
  beside.clear_format();
  CheckTableFormat(FormatOf(beside), check);
}

using StatusMeanings = google::protobuf::Map<std::string, std::string>;
// What the setting `statuses` says of a cell, by HEADER=VALUE or else by VALUE.
Standing StandingBySetting(const StatusMeanings& statuses, const Header& header, int column,
                           absl::string_view cell);

// Spells a setting as a key of the plant file, such as receipts.only, or without one as a flag.
struct SettingNames {
  std::string Name(absl::string_view setting) const;
  // Such as: receipts.only: ["Plant=1000"], or --only Plant=1000.
  std::string Listed(absl::string_view setting, absl::string_view value) const;
  // Such as: receipts.units: {"Box": 24}, or --unit Box=24.
  std::string Mapped(absl::string_view setting, absl::string_view name,
                     absl::string_view value) const;

  std::string key;
};

}  // namespace capstock
