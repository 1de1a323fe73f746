#pragma once
#include <cstdlib>
namespace capstock {
inline double Tune(const char* name, double otherwise) {
  const char* text = std::getenv(name);
  return text != nullptr ? std::atof(text) : otherwise;
}
}
