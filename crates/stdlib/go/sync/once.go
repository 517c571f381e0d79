package sync

import "internal/machine"

type Once struct {
	started, done bool
	waiters       queue
}

func (o *Once) Do(f func()) {
	machine.Fence()
	if !o.done {
		o.run(f)
	}
}

func (o *Once) run(f func()) {
	if o.started {
		o.waiters.wait("sync.Mutex.Lock")
		return
	}
	o.started = true
	defer func() {
		o.done = true
		o.waiters.wakeAll()
	}()
	f()
}

// outcome is the result of a function that is called once. Its panic is repeated to every caller.
type outcome[F, T any] struct {
	once     Once
	function F
	returned bool
	value    T
	failure  any
}

func (o *outcome[F, T]) get(call func(F) T) T {
	if machine.Fence(); !o.returned {
		o.compute(call)
	}
	return o.value
}

func (o *outcome[F, T]) compute(call func(F) T) {
	o.once.Do(func() {
		defer func() {
			var released F
			if o.function = released; !o.returned {
				o.failure = recover()
				panic(o.failure)
			}
		}()
		o.value, o.returned = call(o.function), true
	})
	if !o.returned {
		panic(o.failure)
	}
}

func OnceFunc(f func()) func() {
	o := &outcome[func(), struct{}]{function: f}
	return func() { o.get(func(f func()) struct{} { f(); return struct{}{} }) }
}

func OnceValue[T any](f func() T) func() T {
	o := &outcome[func() T, T]{function: f}
	return func() T { return o.get(func(f func() T) T { return f() }) }
}

type pair[T1, T2 any] struct {
	first  T1
	second T2
}

func OnceValues[T1, T2 any](f func() (T1, T2)) func() (T1, T2) {
	o := &outcome[func() (T1, T2), pair[T1, T2]]{function: f}
	return func() (T1, T2) {
		both := o.get(func(f func() (T1, T2)) (both pair[T1, T2]) {
			both.first, both.second = f()
			return both
		})
		return both.first, both.second
	}
}
