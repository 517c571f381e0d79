// Small structs passed by value through methods and an interface.
package main

import (
	"fmt"
	"math"
)

type vector struct{ x, y, z float64 }

func (a vector) plus(b vector) vector   { return vector{a.x + b.x, a.y + b.y, a.z + b.z} }
func (a vector) minus(b vector) vector  { return a.plus(b.times(-1)) }
func (a vector) times(k float64) vector { return vector{a.x * k, a.y * k, a.z * k} }
func (a vector) dot(b vector) float64   { return a.x*b.x + a.y*b.y + a.z*b.z }
func (a vector) unit() vector           { return a.times(1 / math.Sqrt(a.dot(a))) }

type ray struct{ origin, direction vector }

type hit struct {
	distance      float64
	point, normal vector
	colour        vector
}

type surface interface{ intersect(r ray) (hit, bool) }

type sphere struct {
	centre, colour vector
	radius         float64
}

func (s *sphere) intersect(r ray) (hit, bool) {
	offset := r.origin.minus(s.centre)
	b := offset.dot(r.direction)
	square := b*b - offset.dot(offset) + s.radius*s.radius
	if square < 0 {
		return hit{}, false
	}
	d := -b - math.Sqrt(square)
	point := r.origin.plus(r.direction.times(d))
	return hit{d, point, point.minus(s.centre).unit(), s.colour}, d > 1e-6
}

type floor struct{ height float64 }

func (f floor) intersect(r ray) (hit, bool) {
	d := (f.height - r.origin.y) / r.direction.y
	return hit{d, r.origin.plus(r.direction.times(d)), vector{0, 1, 0}, vector{0.5, 0.5, 0.5}}, d > 1e-6 && d < 100
}

func trace(scene []surface, r ray, bounces int) vector {
	nearest := hit{distance: math.Inf(1)}
	for _, s := range scene {
		if h, ok := s.intersect(r); ok && h.distance < nearest.distance {
			nearest = h
		}
	}
	if math.IsInf(nearest.distance, 1) {
		return vector{0.2, 0.3, 0.6}
	}
	colour := nearest.colour.times(max(0, nearest.normal.dot(vector{1, 2, -1}.unit())))
	if bounces > 0 {
		reflected := r.direction.minus(nearest.normal.times(2 * r.direction.dot(nearest.normal)))
		colour = colour.plus(trace(scene, ray{nearest.point, reflected}, bounces-1).times(0.5))
	}
	return colour
}

func main() {
	scene := []surface{floor{-1}}
	for i := range 16 {
		k := float64(i)
		scene = append(scene, &sphere{vector{float64(i%4)*2 - 3, 0, 5 + k/2}, vector{k / 16, 1 - k/16, 0.5}, 0.9})
	}
	const size = 1100
	var sum vector
	for y := range size {
		for x := range size {
			direction := vector{float64(x)/size - 0.5, 0.4 - float64(y)/size, 1}
			sum = sum.plus(trace(scene, ray{vector{0, 1, 0}, direction.unit()}, 4))
		}
	}
	fmt.Printf("%.3f\n", sum.times(1.0/size/size))
}
