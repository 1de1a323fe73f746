#include "offline/compile/writer/grid_points.h"

#include <cmath>

namespace capstock {

double ValueAt(const Policy& policy, const Axis& axis, uint32_t point) {
  const Fixed value = PointValue(axis, point);
  if ((axis.input <= Input::kReturned || axis.input == Input::kOnOrder) && policy.rules())
    return Tidy(ToDouble(value) * policy.rules()->unit);
  if (axis.lookup != Lookup::kSaleCeiling || !policy.rules() || policy.rules()->min_cut == kOne)
    return ToDouble(value);
  // Rounded up, so that the ceiling is reached.
  return std::ceil(ToDouble(value) / ToDouble(kOne - policy.rules()->min_cut) * 1e6 - 1e-4) / 1e6 +
         0.0;
}

GridPoint GridPointAt(const Policy& policy, uint32_t point) {
  GridPoint values;
  for (size_t i = policy.axes().size(); i-- > 0; point /= policy.axes()[i].count) {
    const Axis& axis = policy.axes()[i];
    values[axis.input] = PointValue(axis, point % axis.count);
  }
  return values;
}

State StateAtPoint(const Policy& policy, uint32_t point) {
  State state;
  for (size_t i = policy.axes().size(); i-- > 0; point /= policy.axes()[i].count) {
    const Axis& axis = policy.axes()[i];
    state[axis.input] = ValueAt(policy, axis, point % axis.count);
  }
  return state;
}

}  // namespace capstock
