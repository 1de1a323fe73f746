# Embeds the lexicon's files as lexicon_text.h, and names each of their lists in lexicon_lists.h.
function(embed_lexicon target)
  file(GLOB files CONFIGURE_DEPENDS ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/*.txt)
  set(index 0)
  foreach(path IN LISTS files)
    cmake_path(GET path STEM name)
    file(READ ${path} text)
    string(APPEND texts "  {\"${name}\", R\"lexicon(${text})lexicon\"},\n")
    string(REGEX MATCHALL "\n\\[[a-z_]+\\]" lists "${text}")
    string(APPEND constants "namespace capstock::words::${name} {\n")
    foreach(list IN LISTS lists)
      string(REGEX MATCH "[a-z_]+" list "${list}")
      string(APPEND constants "inline constexpr Words ${list} = Words::List(${index});\n")
      math(EXPR index "${index} + 1")
    endforeach()
    string(APPEND constants "}\n")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
  endforeach()
  file(CONFIGURE OUTPUT lexicon/lexicon_text.h @ONLY CONTENT [[
#pragma once
#include <utility>
inline constexpr std::pair<const char*, const char*> kLexiconFiles[] = {
@texts@};
]])
  file(CONFIGURE OUTPUT lexicon/lexicon_lists.h @ONLY CONTENT [[
#pragma once
#include "adapters/files/cells/lexicon.h"
@constants@]])
  target_include_directories(${target} SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR}/lexicon)
endfunction()
