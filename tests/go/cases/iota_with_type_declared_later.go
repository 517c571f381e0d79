// Checks iota values when the constants' type and operands are declared further down the file.
package main

import "fmt"

const (
	spring = season(iota + firstSeason)
	summer
	_
	winter
)

const (
	canRead, readShift = perm(1 << iota), iota * stride
	canWrite, writeShift
	canRun, runShift
)

var labels = [...]string{spring: "thaw", summer: "heat", winter: "frost"}

func main() {
	fmt.Println(int(spring), int(summer), int(winter), len(labels))
	fmt.Println(uint8(canRead), uint8(canWrite), uint8(canRun), uint8(canRead|canRun))
	fmt.Println(readShift, writeShift, runShift)
	fmt.Println(winter.label(), summer.label())
}

func (s season) label() string { return labels[s] }

type season int16

type perm uint8

const firstSeason, stride = 1, 8

// expect: 1 2 4 5
// expect: 1 2 4 5
// expect: 0 8 16
// expect: frost heat
