package msg

import (
	"strings"

	"rosar/msgs"
)

// standard lists the fields of the standard types, separated by semicolons.
var standard = map[string]string{
	"builtin_interfaces/Time":           "int32 sec;uint32 nanosec",
	"std_msgs/Header":                   "builtin_interfaces/Time stamp;string frame_id",
	"rosgraph_msgs/Clock":               "builtin_interfaces/Time clock",
	"geometry_msgs/Point":               "float64 x;float64 y;float64 z",
	"geometry_msgs/Vector3":             "float64 x;float64 y;float64 z",
	"geometry_msgs/Quaternion":          "float64 x 0;float64 y 0;float64 z 0;float64 w 1",
	"geometry_msgs/Pose":                "Point position;Quaternion orientation",
	"geometry_msgs/PoseStamped":         "std_msgs/Header header;Pose pose",
	"geometry_msgs/Twist":               "Vector3 linear;Vector3 angular",
	"geometry_msgs/PoseWithCovariance":  "Pose pose;float64[36] covariance",
	"geometry_msgs/TwistWithCovariance": "Twist twist;float64[36] covariance",
	"geometry_msgs/Transform":           "Vector3 translation;Quaternion rotation",
	"geometry_msgs/TransformStamped":    "std_msgs/Header header;string child_frame_id;Transform transform",
	"tf2_msgs/TFMessage":                "geometry_msgs/TransformStamped[] transforms",
	"nav_msgs/Odometry": "std_msgs/Header header;string child_frame_id;" +
		"geometry_msgs/PoseWithCovariance pose;geometry_msgs/TwistWithCovariance twist",
	"nav_msgs/MapMetaData": "builtin_interfaces/Time map_load_time;float32 resolution;uint32 width;uint32 height;" +
		"geometry_msgs/Pose origin",
	"nav_msgs/Path":          "std_msgs/Header header;geometry_msgs/PoseStamped[] poses",
	"nav_msgs/OccupancyGrid": "std_msgs/Header header;MapMetaData info;int8[] data",
	"sensor_msgs/Image": "std_msgs/Header header;uint32 height;uint32 width;string encoding;uint8 is_bigendian;" +
		"uint32 step;uint8[] data",
	"sensor_msgs/LaserScan": "std_msgs/Header header;float32 angle_min;float32 angle_max;float32 angle_increment;" +
		"float32 time_increment;float32 scan_time;float32 range_min;float32 range_max;float32[] ranges;float32[] intensities",
	"sensor_msgs/PointField": "uint8 INT8=1;uint8 UINT8=2;uint8 INT16=3;uint8 UINT16=4;uint8 INT32=5;uint8 UINT32=6;" +
		"uint8 FLOAT32=7;uint8 FLOAT64=8;string name;uint32 offset;uint8 datatype;uint32 count",
	"sensor_msgs/PointCloud2": "std_msgs/Header header;uint32 height;uint32 width;PointField[] fields;bool is_bigendian;" +
		"uint32 point_step;uint32 row_step;uint8[] data;bool is_dense",
	"sensor_msgs/JointState":   "std_msgs/Header header;string[] name;float64[] position;float64[] velocity;float64[] effort",
	"diagnostic_msgs/KeyValue": "string key;string value",
	"diagnostic_msgs/DiagnosticStatus": "byte OK=0;byte WARN=1;byte ERROR=2;byte STALE=3;" +
		"byte level;string name;string message;string hardware_id;KeyValue[] values",
	"diagnostic_msgs/DiagnosticArray": "std_msgs/Header header;DiagnosticStatus[] status",
}

// Definition returns a message's .msg text followed by that of every type it
// uses, in the ros2msg encoding of MCAP schemas and rosbag2. It returns "" for
// services and rcl_interfaces, which the suite does not write to bags.
func Definition(m Message) string {
	var text strings.Builder
	seen := map[string]bool{}
	var add func(name string)
	add = func(name string) {
		if seen[name] {
			return
		}
		if len(seen) > 0 {
			text.WriteString(strings.Repeat("=", 80) + "\nMSG: " + name + "\n")
		}
		seen[name] = true
		own := ownDefinition(name)
		text.WriteString(own)
		pkg, _, _ := strings.Cut(name, "/")
		for line := range strings.Lines(own) {
			switch kind := line[:strings.IndexAny(line, " [<#\n")]; {
			case strings.Contains(kind, "/"):
				add(kind)
			case kind != strings.ToLower(kind):
				add(pkg + "/" + kind)
			}
		}
	}
	add(strings.Replace(m.TypeName(), "/msg/", "/", 1))
	return text.String()
}

// ownDefinition returns the lines of one type, each ending in a newline.
func ownDefinition(name string) string {
	if fields, ok := standard[name]; ok {
		return strings.ReplaceAll(fields, ";", "\n") + "\n"
	}
	text, err := msgs.Files.ReadFile("msg/" + strings.TrimPrefix(name, "rosar_msgs/") + ".msg")
	if err != nil {
		return ""
	}
	return strings.TrimSpace(string(text)) + "\n"
}
