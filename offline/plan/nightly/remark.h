// A line of a report about one item, or about the whole plant if the item is empty.
#pragma once

#include <string>

#include "capstock/v1/plant.pb.h"

namespace capstock {

inline void Remark(v1::PublishReport::Remark* remark, const std::string& item,
                   const std::string& message) {
  remark->set_item(item);
  remark->set_message(message);
}

}  // namespace capstock
