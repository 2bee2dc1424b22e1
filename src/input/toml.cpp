// C++ for toml++, which turns text into entries.
#define TOML_HEADER_ONLY 1
#define TOML_MAX_NESTED_VALUES 16
#include <toml++/toml.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

#include "input/entries.h"

namespace {

constexpr int most_parts = 16;       // of one dotted key
constexpr size_t longest_key = 200;  // in bytes, with its tables

bool append_numbers(const toml::array &array, std::vector<double> &numbers) {
  for (const toml::node &item : array) {
    if (!item.is_number()) return false;
    numbers.push_back(item.is_integer() ? static_cast<double>(item.as_integer()->get())
                                        : item.as_floating_point()->get());
  }
  return true;
}

vring_value_type read_array(const toml::array &array, std::vector<double> &numbers, int &columns) {
  constexpr size_t widest_ragged_row = 4;
  if (append_numbers(array, numbers)) return VRING_VALUE_LIST;
  size_t shortest = SIZE_MAX, longest = 0;
  for (const toml::node &item : array) {
    const toml::array *row = item.as_array();
    if (!row || row->empty()) return VRING_VALUE_OTHER;
    shortest = std::min(shortest, row->size());
    longest = std::max(longest, row->size());
  }
  const bool is_ragged = shortest < longest;
  if (is_ragged && longest > widest_ragged_row) return VRING_VALUE_OTHER;

  columns = static_cast<int>(longest);
  for (const toml::node &item : array) {
    const size_t start = numbers.size();
    if (!append_numbers(*item.as_array(), numbers)) return VRING_VALUE_OTHER;
    if (is_ragged && std::isnan(numbers.back())) return VRING_VALUE_OTHER;
    numbers.resize(start + longest, NAN);
  }
  return is_ragged ? VRING_VALUE_RAGGED : VRING_VALUE_ROWS;
}

bool join_names(const toml::array &array, std::string &names) {
  for (const toml::node &item : array) {
    if (!item.is_string() && !item.is_integer()) return false;
    const std::string name =
        item.is_string() ? item.as_string()->get() : std::to_string(item.as_integer()->get());
    if (name.find_first_of(std::string("\n\0", 2)) != std::string::npos) return false;
    names += name + "\n";
  }
  return true;
}

struct flattener {
  const char *name;  // of the file; null for a single value, which all goes on `line`
  int line;
  vring_entries *entries;

  vring_status add_members(const std::string &prefix, const toml::table &table) const {
    for (const auto &[key, node] : table) TRY(add(prefix + std::string(key.str()), node));
    return VRING_OK;
  }

  vring_status add(const std::string &key, const toml::node &node) const {
    if (key.size() > longest_key)
      return REFUSE("%s:%d: the key %.40s... is over the limit of %zu bytes", name ? name : "--set",
                    static_cast<int>(node.source().begin.line), key.c_str(), longest_key);
    if (node.is_array_of_tables()) {
      for (size_t i = 0; i < node.as_array()->size(); i++)
        TRY(add(key + "." + std::to_string(i), (*node.as_array())[i]));
      return VRING_OK;
    }
    std::vector<double> numbers;
    vring_entry entry{key.c_str(),
                      name ? static_cast<int>(node.source().begin.line) : line,
                      VRING_VALUE_OTHER,
                      0,
                      nullptr,
                      nullptr,
                      0,
                      0};
    if (node.is_table()) entry.type = VRING_VALUE_TABLE;
    if (const auto *value = node.as_boolean()) entry.type = VRING_VALUE_BOOLEAN, entry.number = value->get();
    if (const auto *value = node.as_integer())
      entry.type = VRING_VALUE_INTEGER, entry.number = static_cast<double>(value->get());
    if (const auto *value = node.as_floating_point())
      entry.type = VRING_VALUE_REAL, entry.number = value->get();
    if (const auto *value = node.as_string())
      entry.type = VRING_VALUE_STRING, entry.string = value->get().c_str();
    if (const auto *array = node.as_array()) entry.type = read_array(*array, numbers, entry.columns);
    std::string names;
    if (entry.type == VRING_VALUE_OTHER && node.is_array() && join_names(*node.as_array(), names))
      entry.type = VRING_VALUE_NAMES, entry.string = names.c_str();
    entry.numbers = numbers.data();
    entry.count = static_cast<int>(numbers.size());
    const vring_entry *twin = name ? vring_entries_find(entries, entry.key) : nullptr;
    if (twin && !node.is_table())
      return REFUSE("%s:%d: %s: also set on line %d, in another letter case; keep one", name, entry.line,
                    entry.key, twin->line);
    TRY(vring_entries_put(entries, &entry));
    return node.is_table() ? add_members(key + ".", *node.as_table()) : VRING_OK;
  }
};

struct flaw {
  int line;  // 0 if there is none
  const char *cause;
};

// Blanks the no-break spaces that pasted text carries. Finds what toml++ 3.3 cannot take: it has undefined
// behaviour on some characters outside strings, and it limits how deep values nest, but not keys.
flaw prepare(std::string &text) {
  int line = 1, dots = 0;
  char within = 0, before = '\n';  // a quote, or # for a comment
  for (size_t i = 0; i < text.size(); before = text[i++]) {
    const unsigned char c = static_cast<unsigned char>(text[i]);
    if (c == '\n') {
      line++, within = 0, dots = 0;
    } else if (within == '"' && c == '\\' && i + 1 < text.size() && text[i + 1] != '\n') {
      i++;
    } else if (within) {
      if (c == within && c != '#') within = 0;
    } else if (c == '#' || ((c == '"' || c == '\'') &&
                            std::string_view("\n\t =[{,.\"'").find(before) != std::string_view::npos)) {
      within = text[i];
    } else if (text.compare(i, 2, "\xc2\xa0") == 0) {
      text[i] = text[i + 1] = ' ';
    } else if (c >= 0x80) {
      return {line,
              "not valid TOML: a special character stands outside plain quotes; retype any curly quote or "
              "long dash"};
    } else if ((dots = c == ',' || c == '=' ? 0 : dots + (c == '.')) >= most_parts) {
      return {line, "a key has over 16 parts, which is the limit; none needs more than 3"};
    }
  }
  return {0, nullptr};
}

std::string_view line_of(std::string_view text, size_t line) {
  for (; line > 1 && text.find('\n') != std::string_view::npos; line--)
    text.remove_prefix(text.find('\n') + 1);
  return text.substr(0, std::min<size_t>(text.find('\n'), 100));
}

}  // namespace

vring_status vring_toml_parse(const char *name, const char *text, vring_entries *entries) try {
  std::string prepared(text);
  if (const flaw found = prepare(prepared); found.line > 0)
    return REFUSE("%s:%d: %s", name, found.line, found.cause);
  return flattener{name, 0, entries}.add_members("", toml::parse(std::string_view(prepared)));
} catch (const toml::parse_error &error) {
  const std::string_view line = line_of(text, error.source().begin.line);
  return REFUSE("%s:%d: not valid TOML at `%.*s`: %s", name, static_cast<int>(error.source().begin.line),
                static_cast<int>(line.size()), line.data(), error.what());
} catch (const std::exception &error) {
  return FAIL("%s: %s", name, error.what());
}

vring_status vring_toml_put(vring_entries *entries, const char *key, const char *value, int line) try {
  toml::table document{{"value", value}};
  try {
    std::string assignment = std::string("value = ") + value;
    toml::table parsed = prepare(assignment).line > 0 ? toml::table{} : toml::parse(assignment);
    if (parsed.size() == 1) document = std::move(parsed);
  } catch (const toml::parse_error &) {  // a bare word, which stays a string
  }
  return flattener{nullptr, line, entries}.add(key, *document.get("value"));
} catch (const std::exception &error) {
  return FAIL("%s: %s", key, error.what());
}
