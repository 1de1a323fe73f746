#include "absl/strings/str_replace.h"
#include "adapters/export/exports.h"
#include "engine/base/status.h"
#include "offline/compile/trees/trees.h"

namespace capstock {

absl::StatusOr<std::string> GraphvizText(const Policy& policy) {
  ASSIGN_OR_RETURN(const PolicyTree tree, TreeOf(policy));
  const auto quoted = [](absl::string_view text) {
    return absl::StrCat(
        "\"",
        absl::StrReplaceAll(text, {{"\\", "\\\\"}, {"\"", "\\\""}, {"&", "&amp;"}, {", ", "\\n"}}),
        "\"");
  };
  std::string text = absl::StrCat(
      "digraph policy {\n  label=", quoted(policy.name()), "; labelloc=t; fontname=Helvetica;\n",
      "  node [shape=box, fontname=Helvetica]; edge [fontname=Helvetica];\n");
  for (size_t i = 0; i < tree.tree.nodes.size(); ++i) {
    const TreeNode& node = tree.tree.nodes[i];
    if (node.is_leaf()) {
      absl::StrAppend(&text, "  n", i, " [label=", quoted(tree.LeafWords(policy, node.yes)),
                      ", style=\"rounded,filled\", fillcolor=\"#e3eef7\"];\n");
    } else {
      absl::StrAppend(&text, "  n", i, " [label=", quoted(node.Words(true)), "];\n  n", i, " -> n",
                      node.yes, " [label=yes];\n  n", i, " -> n", node.no, " [label=no];\n");
    }
  }
  return text + "}\n";
}

}  // namespace capstock
