package source

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"rosar/internal/recording/bag"
	"rosar/internal/ros/msg"
)

// The relative names of the topics that imaging needs.
const (
	ChirpsTopic   = "radar/chirps"
	InfoTopic     = "radar/info"
	OdometryTopic = "odom"
)

// rigTopics names one rig's topics in a bag. info and odometry may be "".
type rigTopics struct{ chirps, info, odometry string }

// chooseTopics finds a rig's topics by their types, so that remapped names
// serve too, and by namespace where a type has several.
func chooseTopics(all []bag.Topic, opts Options) (rigTopics, error) {
	chirps := topicsOf(all, (*msg.ChirpFrame)(nil))
	if len(chirps) == 0 {
		return rigTopics{}, fmt.Errorf("it has no radar topics (%s, of type rosar_msgs/msg/ChirpFrame); %s", ChirpsTopic, listTopics(all))
	}
	var namespaces, chosen []string
	for _, name := range chirps {
		namespaces = append(namespaces, namespaceOf(name))
		if opts.Namespace == "" || namespaceOf(name) == absolute(opts.Namespace) {
			chosen = append(chosen, name)
		}
	}
	switch {
	case len(chosen) == 0:
		return rigTopics{}, fmt.Errorf("it has no rig in the namespace %s; --namespace can be %s", opts.Namespace,
			strings.Join(namespaces, " or "))
	case len(chosen) > 1:
		return rigTopics{}, fmt.Errorf("it holds %d rigs; choose one with --namespace %s", len(chosen), strings.Join(namespaces, " or "))
	}
	topics := rigTopics{chirps: chosen[0]}
	infos := topicsOf(all, (*msg.RadarInfo)(nil))
	topics.info = named(infos, path.Join(path.Dir(absolute(topics.chirps)), path.Base(InfoTopic)))
	if topics.info == "" && len(infos) == 1 && len(chirps) == 1 {
		topics.info = infos[0]
	}
	var err error
	topics.odometry, err = chooseOdometry(topicsOf(all, (*msg.Odometry)(nil)), namespaceOf(topics.chirps), len(chirps) == 1, opts)
	return topics, err
}

// chooseOdometry prefers the odom of the rig's namespace, then of those around it.
func chooseOdometry(candidates []string, namespace string, onlyRig bool, opts Options) (string, error) {
	if opts.Odometry == NoOdometry {
		return "", nil
	}
	if opts.Odometry != "" {
		if name := named(candidates, absolute(opts.Odometry)); name != "" {
			return name, nil
		}
		return "", fmt.Errorf("it has no odometry on %s; --odom can be %s", opts.Odometry, strings.Join(append(candidates, NoOdometry), " or "))
	}
	for ; ; namespace = path.Dir(namespace) {
		if name := named(candidates, path.Join(namespace, OdometryTopic)); name != "" {
			return name, nil
		}
		if namespace == "/" {
			break
		}
	}
	// The imager's own output would only feed its errors back to it.
	candidates = slices.DeleteFunc(candidates, func(name string) bool { return strings.HasSuffix(absolute(name), "/sar/odom") })
	if len(candidates) == 1 && onlyRig {
		opts.warnf("there is no topic %s, so %s is taken as the rover's odometry; --odom %s ignores it", OdometryTopic, candidates[0], NoOdometry)
		return candidates[0], nil
	}
	if len(candidates) > 0 {
		opts.warnf("no odometry is used; to use it, add --odom %s", strings.Join(candidates, " or "))
	}
	return "", nil
}

func topicsOf(all []bag.Topic, m msg.Message) []string {
	var names []string
	for _, t := range all {
		if carries(t, m) {
			names = append(names, t.Name)
		}
	}
	return slices.Compact(names)
}

// carries also accepts the type names of early bags, which have no /msg.
func carries(t bag.Topic, m msg.Message) bool {
	return t.Encoding == "cdr" && (t.Type == m.TypeName() || strings.Replace(t.Type, "/", "/msg/", 1) == m.TypeName())
}

// named returns the one of names whose absolute form is wanted, or "".
func named(names []string, wanted string) string {
	if i := slices.IndexFunc(names, func(name string) bool { return absolute(name) == wanted }); i >= 0 {
		return names[i]
	}
	return ""
}

func absolute(name string) string { return path.Join("/", name) }

// namespaceOf returns the namespace of a chirp topic. A remapped one stands for
// itself.
func namespaceOf(chirps string) string {
	return absolute(strings.TrimSuffix(absolute(chirps), "/"+ChirpsTopic))
}

func listTopics(all []bag.Topic) string {
	const most = 30
	if len(all) == 0 {
		return "it has no topics at all"
	}
	var names []string
	for _, t := range all[:min(len(all), most)] {
		names = append(names, fmt.Sprintf("%s (%s)", t.Name, t.Type))
	}
	if len(all) > most {
		names = append(names, fmt.Sprintf("and %d more", len(all)-most))
	}
	return "it has " + strings.Join(names, ", ")
}
