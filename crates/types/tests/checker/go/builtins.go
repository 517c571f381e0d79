package main

import "unsafe"

type Inner struct{ a, b int32 }
type Outer struct {
	flag bool
	Inner
	*Far
}
type Far struct{ c int }

func array() [3]int { return [3]int{} }

func predeclared(s []int, b []byte, m map[string]int, in <-chan int, p *[4]int, f float32) {
	const _ = len(p) + cap([2]int{}) + len("abc")
	const _ = len(array()) /* ERROR "is not constant" */
	_ = cap(m)             /* ERROR "invalid argument: m (variable of type map[string]int) for built-in cap" */
	_, _ = append(b, "text"...), copy(b, "text")
	_ = append(s, "text"...) /* ERROR "cannot use" */
	_ = append(nil, 1)       /* ERROR "argument must be a slice; have untyped nil" */
	copy(s, b)               /* ERROR "different element types" */
	delete(m, 1)             /* ERROR "as string value in argument to delete" */
	delete(s, 1)             /* ERROR "is not a map" */
	clear(p)                 /* ERROR "must be (or constrained by) map or slice" */
	close(in)                /* ERROR "cannot close receive-only channel" */
	var _ complex64 = complex(f, 1)
	_ = complex(f, s[0]) /* ERROR "mismatched types float32 and int" */
	_ = real(f)          /* ERROR "expected complex type" */
	var _ float32 = min(f, 1, 2.5)
	_ = max(f, s[0])      /* ERROR "mismatched types" */
	_ = min(s)            /* ERROR "cannot be ordered" */
	_ = make([]int)       /* ERROR "expects 2 or 3 arguments; found 1" */
	_ = make([]int, 2, 1) /* ERROR "length and capacity swapped" */
	_ = make([]int, -1)   /* ERROR "must not be negative" */
	_ = make(int)         /* ERROR "cannot make int" */
	var _ *float64 = new(1.5)
	var _ **[4]int = new(p)
	_ = new(nil)  /* ERROR "use of untyped nil in argument to new" */
	len(s)        /* ERROR "is not used" */
	_ = len       /* ERROR "must be called" */
	_ = len(s, s) /* ERROR "too many arguments for len(s, s)" */
	println(s...) /* ERROR "invalid use of ... with built-in println" */
}

func layout[T any](o Outer, t T) {
	var _ [8]byte = [unsafe.Offsetof(o.b)]byte{}
	var _ [24]byte = [unsafe.Sizeof(o)]byte{}
	const _ = unsafe.Sizeof(&t)
	const _ = unsafe.Sizeof(t) /* ERROR "is not constant" */
	_ = unsafe.Offsetof(o.c)   /* ERROR "field c is embedded via a pointer" */
	_ = unsafe.Offsetof(o)     /* ERROR "is not a selector expression" */
	var _ []T = unsafe.Slice(&t, 1)
	_ = unsafe.Slice(o, 1)     /* ERROR "is not a pointer" */
	_ = unsafe.String(nil, -1) /* ERROR "must not be negative" */
}
