package main

import "unsafe"

type Tree struct {
	left     *Tree
	children []Tree
	byName   map[string]Tree
	size     [unsafe.Sizeof((*Leaf)(nil))]byte
}
type Leaf struct{ tree Tree }
type Box[T any] struct{ value T }
type Ref[T any] struct{ value *T }
type Nested Box[Box[int]]
type Linked Ref[Linked]
type Forest = []Wood
type Wood struct{ Forest }

type Self struct{ self Self } /* ERROR "invalid recursive type: Self refers to itself" */
type Ping [1]Pong             /* ERROR "invalid recursive type Ping" */
type Pong struct{ Ping }
type Boxed Box[Boxed]                           /* ERROR "invalid recursive type" */
type Growing[T any] struct{ next Growing[[]T] } /* ERROR "invalid recursive type" */
type Embeds interface{ Embeds }                 /* ERROR "invalid recursive type" */
type Alias = []Alias                            /* ERROR "invalid recursive type" */
type Sized [len(Sized{})]int                    /* ERROR "invalid recursive type" */

const first = second /* ERROR "initialization cycle for first" */
const second = first

var direct int = direct                  /* ERROR "initialization cycle: direct refers to itself" */
var viaFunc = read()                     /* ERROR "initialization cycle for viaFunc" */
var viaLiteral = func() { viaLiteral() } /* ERROR "initialization cycle" */
var viaMethod = Tree.get                 /* ERROR "initialization cycle for viaMethod" */

func read() int   { return viaFunc }
func (Tree) get() { _ = viaMethod }

func local() {
	type List struct{ next *List }
	type Bad struct{ next Bad } /* ERROR "invalid recursive type" */
}
