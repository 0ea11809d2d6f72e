// Reads the moves of a serialised patrol_msgs/Plan straight into a strategy's rows.
#pragma once

#include <pybind11/pybind11.h>

#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string_view>
#include <unordered_map>

namespace patrol {

// Little-endian CDR, in which each number is aligned to its own size.
class CdrReader {
 public:
  CdrReader(std::string_view body, std::size_t at) : body_(body), at_(at) {}

  std::size_t at() const { return at_; }
  std::uint32_t word() { return static_cast<std::uint32_t>(number(4)); }

  double real() {
    const std::uint64_t bits = number(8);
    double value;
    std::memcpy(&value, &bits, sizeof value);
    return value;
  }

  std::string_view text() {
    const std::string_view with_zero = take(word());
    return with_zero.substr(0, with_zero.find('\0'));
  }

 private:
  std::uint64_t number(std::size_t size) {
    take((size - at_ % size) % size);
    const std::string_view bytes = take(size);
    std::uint64_t value = 0;
    for (std::size_t k = size; k--;) value = value << 8 | static_cast<unsigned char>(bytes[k]);
    return value;
  }

  std::string_view take(std::size_t size) {
    if (at_ > body_.size() || size > body_.size() - at_) throw std::out_of_range("it ends early");
    at_ += size;
    return body_.substr(at_ - size, size);
  }

  std::string_view body_;
  std::size_t at_;
};

// The rows, the offset after them, and the first move that is listed twice or else None.
inline pybind11::tuple read_moves(const pybind11::bytes& body, std::size_t at,
                                  const pybind11::object& make_state) {
  namespace py = pybind11;
  struct Known {
    py::object state;
    py::object row;  // once a move has left the state
  };
  CdrReader reader({PyBytes_AsString(body.ptr()), py::len(body)}, at);
  std::unordered_map<std::string_view, std::unordered_map<std::uint32_t, Known>> states;
  const auto read_state = [&]() -> Known& {
    const std::string_view name = reader.text();
    const std::uint32_t element = reader.word();
    Known& known = states[name][element];
    if (!known.state) {
      const auto text = py::reinterpret_steal<py::object>(
          PyUnicode_DecodeUTF8(name.data(), static_cast<py::ssize_t>(name.size()), nullptr));
      if (!text) throw py::error_already_set();
      known.state = make_state(text, element);
    }
    return known;
  };
  py::dict rows;
  for (std::uint32_t left = reader.word(); left; --left) {
    Known& origin = read_state();
    const Known& destination = read_state();
    if (!origin.row) rows[origin.state] = origin.row = py::dict();
    const std::size_t before = py::len(origin.row);
    origin.row[destination.state] = reader.real();
    if (py::len(origin.row) == before) {
      return py::make_tuple(rows, reader.at(), py::make_tuple(origin.state, destination.state));
    }
  }
  return py::make_tuple(rows, reader.at(), py::none());
}

}  // namespace patrol
