"""From and to a learning management system: Moodle, Canvas or Blackboard."""
