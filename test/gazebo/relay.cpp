// A Gazebo 11 plugin that does the work of Harmonic's DiffDrive and OdometryPublisher systems,
// set up from their elements in the world. It talks to relay.py over a packet socket:
//   in:  TOPIC LINEAR ANGULAR
//   out: TOPIC TIME X Y YAW TILT SPEED TURN_RATE WALL_CONTACTS

#include <sys/socket.h>

#include <cmath>
#include <cstdlib>
#include <gazebo/gazebo.hh>
#include <gazebo/physics/physics.hh>
#include <sstream>
#include <string>
#include <vector>

namespace {

namespace physics = gazebo::physics;

constexpr double kWheelTorque = 10;  // N m; ODE's joint motors need a limit

sdf::ElementPtr find_system(const physics::ModelPtr& model, const std::string& name) {
  if (!model->GetSDF()->HasElement("plugin")) return nullptr;
  auto plugin = model->GetSDF()->GetElement("plugin");
  while (plugin && plugin->Get<std::string>("name") != "gz::sim::systems::" + name) {
    plugin = plugin->GetNextElement("plugin");
  }
  return plugin;
}

struct Robot {
  physics::ModelPtr model;
  sdf::ElementPtr drive;
  sdf::ElementPtr odometry;
  double next_report = 0;  // s
  long wall_contacts = 0;  // since the start, summed over physics steps

  // As in Harmonic, a command holds until the next one.
  void command(double linear, double angular) const {
    const double across = angular * drive->Get<double>("wheel_separation") / 2;
    turn_wheel("left_joint", linear - across);
    turn_wheel("right_joint", linear + across);
  }

  void turn_wheel(const std::string& key, double rim_speed) const {
    const auto joint = model->GetJoint(drive->Get<std::string>(key));
    joint->SetParam("fmax", 0, kWheelTorque);
    joint->SetParam("vel", 0, rim_speed / drive->Get<double>("wheel_radius"));
  }

  std::string report(double time) const {
    const auto pose = model->WorldPose();
    std::ostringstream line;
    line << std::fixed << odometry->Get<std::string>("odom_topic") << ' ' << time << ' '
         << pose.Pos().X() << ' ' << pose.Pos().Y() << ' ' << pose.Rot().Yaw() << ' '
         << std::hypot(pose.Rot().Roll(), pose.Rot().Pitch()) << ' '
         << model->RelativeLinearVel().X() << ' ' << model->RelativeAngularVel().Z() << ' '
         << wall_contacts;
    return line.str();
  }
};

class Relay : public gazebo::SystemPlugin {
 public:
  void Load(int, char**) override {
    socket_ = std::stoi(std::getenv("RELAY_SOCKET"));
    step_ = gazebo::event::Events::ConnectWorldUpdateEnd([this] { step(); });
  }

 private:
  void attach() {
    world_ = physics::get_world();
    const auto engine = world_->Physics();
    engine->GetContactManager()->SetNeverDropContacts(true);
    engine->SetRealTimeUpdateRate(std::stod(std::getenv("RELAY_SPEED_UP")) /
                                  engine->GetMaxStepSize());
    for (const auto& model : world_->Models()) {
      if (const auto drive = find_system(model, "DiffDrive")) {
        robots_.push_back({model, drive, find_system(model, "OdometryPublisher")});
        robots_.back().command(0, 0);
      }
    }
  }

  void step() {
    if (!world_) attach();
    take_commands();
    count_wall_contacts();
    const double time = world_->SimTime().Double();
    for (auto& robot : robots_) {
      if (time < robot.next_report) continue;
      robot.next_report += 1 / robot.odometry->Get<double>("odom_publish_frequency");
      const auto line = robot.report(time);
      if (send(socket_, line.data(), line.size(), MSG_NOSIGNAL) < 0) std::_Exit(0);
    }
  }

  void take_commands() {
    char buffer[512];
    for (ssize_t size; (size = recv(socket_, buffer, sizeof buffer, MSG_DONTWAIT)) > 0;) {
      std::istringstream line(std::string(buffer, size));
      std::string topic;
      double linear = 0, angular = 0;
      line >> topic >> linear >> angular;
      for (const auto& robot : robots_) {
        if (robot.drive->Get<std::string>("topic") == topic) robot.command(linear, angular);
      }
    }
  }

  void count_wall_contacts() {
    const auto* contacts = world_->Physics()->GetContactManager();
    for (unsigned i = 0; i < contacts->GetContactCount(); ++i) {
      const auto first = contacts->GetContact(i)->collision1->GetModel();
      const auto second = contacts->GetContact(i)->collision2->GetModel();
      if (first->GetName() != "site-walls" && second->GetName() != "site-walls") continue;
      for (auto& robot : robots_) {
        robot.wall_contacts += robot.model == first || robot.model == second;
      }
    }
  }

  int socket_ = -1;
  gazebo::event::ConnectionPtr step_;
  physics::WorldPtr world_;
  std::vector<Robot> robots_;
};

}  // namespace

GZ_REGISTER_SYSTEM_PLUGIN(Relay)
