// A constraint's method is found in the type argument, wherever that has it.
package main

import "fmt"

type Namer interface{ Name() string }

type Value int
type Pointer struct{ name string }
type Embeds struct {
	int
	*Pointer
}
type Wraps struct{ Namer }

func (v Value) Name() string       { return fmt.Sprint("value", int(v)) }
func (p *Pointer) Name() string    { return p.name }
func (p *Pointer) Set(name string) { p.name = name }

func each[T Namer](x T) {
	bound, unbound := x.Name, T.Name
	fmt.Println(x.Name(), bound(), unbound(x), Namer(x).Name())
}

func made[T any, P interface {
	*T
	Set(string)
}](name string) (t T) {
	P(&t).Set(name)
	return t
}

func bindsNil[T Namer]() (panicked bool) {
	defer func() { panicked = recover() != nil }()
	var zero T
	_ = zero.Name
	return false
}

func main() {
	v, p := Value(1), made[Pointer]("made")
	each(v)
	each(&v)
	each(&p)
	each(Embeds{0, &p})
	each(&Wraps{v})
	each[Namer](v)
	fmt.Println(bindsNil[Value](), bindsNil[*Pointer](), bindsNil[Namer]())
}

// expect: value1 value1 value1 value1
// expect: value1 value1 value1 value1
// expect: made made made made
// expect: made made made made
// expect: value1 value1 value1 value1
// expect: value1 value1 value1 value1
// expect: false false true
