// Gazebo's transport on standard input and output, one message to a line, with tabs between fields:
//   in:  subscribe TOPIC | advertise TOPIC TYPE | publish TOPIC TYPE JSON | request SERVICE TYPE
//   JSON out: TOPIC JSON | SERVICE true | SERVICE false

#include <google/protobuf/util/json_util.h>
#include <unistd.h>

#include <gz/msgs/Factory.hh>
#include <gz/transport/Node.hh>
#include <iostream>
#include <map>
#include <mutex>
#include <string>

namespace {

using google::protobuf::Message;

constexpr unsigned kRequestTimeout = 5000;  // ms

void write_line(const std::string& name, const std::string& json) {
  static std::mutex mutex;
  const std::lock_guard<std::mutex> lock(mutex);
  std::cout << name << '\t' << json << std::endl;
}

std::string to_json(const Message& message) {
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  std::string json;
  return google::protobuf::util::MessageToJsonString(message, &json, options).ok() ? json : "{}";
}

std::string serialised(const std::string& type, const std::string& json) {
  const auto message = gz::msgs::Factory::New(type);
  if (!message || !google::protobuf::util::JsonStringToMessage(json, message.get()).ok()) {
    std::cerr << "not a " << type << ": " << json << std::endl;
    _exit(2);
  }
  return message->SerializeAsString();
}

}  // namespace

int main() {
  std::cin.tie(nullptr);
  gz::transport::Node node;
  std::map<std::string, gz::transport::Node::Publisher> publishers;
  std::string verb, name, type, json;
  while (std::getline(std::cin, verb, '\t') && std::getline(std::cin, name, '\t') &&
         std::getline(std::cin, type, '\t') && std::getline(std::cin, json)) {
    if (verb == "subscribe") {
      std::function<void(const Message&)> pass_on = [name](const Message& message) {
        write_line(name, to_json(message));
      };
      node.Subscribe(name, pass_on);
    } else if (verb == "advertise") {
      publishers[name] = node.Advertise(name, type);
    } else if (verb == "publish") {
      publishers.at(name).PublishRaw(serialised(type, json), type);
    } else {
      std::string reply;
      bool is_done = false;
      const bool is_answered = node.RequestRaw(name, serialised(type, json), type,
                                               "gz.msgs.Boolean", kRequestTimeout, reply, is_done);
      write_line(name, is_answered && is_done ? "true" : "false");
    }
  }
  _exit(0);  // the library's threads may still be delivering
}
