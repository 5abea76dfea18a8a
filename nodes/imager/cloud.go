//go:build ros

package main

import (
	"encoding/binary"
	"math"

	"rosar/internal/ros/msg"
	"rosar/internal/ros/node"
	"rosar/internal/ros/rcl"
)

const float32Size = 4

// cloud publishes points whose fields are all float32.
type cloud struct {
	*rcl.Publisher[*msg.PointCloud2]
	message msg.PointCloud2
}

func (c *cloud) open(n *node.Node, topic string, qos rcl.QoS, fields ...string) (err error) {
	c.message = msg.PointCloud2{Height: 1, PointStep: uint32(float32Size * len(fields)), IsDense: true}
	for i, name := range fields {
		c.message.Fields = append(c.message.Fields,
			msg.PointField{Name: name, Offset: uint32(float32Size * i), Datatype: msg.PointFloat32, Count: 1})
	}
	c.Publisher, err = rcl.NewPublisher[*msg.PointCloud2](n.Node, topic, qos)
	return err
}

// add appends a point, with a value for each field.
func (c *cloud) add(values ...float32) {
	for _, v := range values {
		c.message.Data = binary.LittleEndian.AppendUint32(c.message.Data, math.Float32bits(v))
	}
	c.message.Width++
}

// send publishes the points added since the last call, even if there are none.
func (c *cloud) send(header msg.Header) {
	m := &c.message
	m.Header, m.RowStep = header, uint32(len(m.Data))
	c.Publish(m)
	m.Data, m.Width = m.Data[:0], 0
}
