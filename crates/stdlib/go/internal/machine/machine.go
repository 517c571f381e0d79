// Package machine is what bundled packages see of the runtime. Its functions are never pre-empted.
package machine

import "unsafe"

// Fence keeps the optimiser from moving loads and stores across it.
func Fence()

// Goroutine is never 0, and stays safe to use after its goroutine has ended.
type Goroutine uint64

func Current() Goroutine

// Park suspends the current goroutine until Ready. The reason must be a constant.
func Park(reason string)

// Ready does nothing unless g is parked.
func Ready(g Goroutine)

func Yield()

// Switch parks, and runs the parked goroutine to next.
func Switch(to Goroutine)

// Spawn makes a parked goroutine.
func Spawn(fn func()) Goroutine

// HoldPreemption keeps other goroutines from running, except while this one parks, until ReleasePreemption.
func HoldPreemption()

func ReleasePreemption()

// Nanotime is monotonic, and never 0.
func Nanotime() int64

func Sleep(nanoseconds int64)

// TimerID is never 0.
type TimerID uint64

// StartTimer runs fn in a goroutine of its own once Nanotime reaches when.
func StartTimer(when int64, fn func()) TimerID

// StopTimer reports whether the timer was still to fire.
func StopTimer(id TimerID) bool

// HideBuffer makes len and cap of a channel 0.
func HideBuffer(channel unsafe.Pointer)

// Fatal ends the program with a fatal error.
func Fatal(message string)

func Exit(status int)

// Trace returns the stack trace of this goroutine, or of all.
func Trace(all bool) string

// Random is fast, and not fit for secrets.
func Random() uint64

func SetMaxStack(bytes int) (previous int)

// Optimise gives fn, and all that it has called so far, the code that they would have if they were hot.
func Optimise(fn func())

func Collect()

// SetGCPercent turns collection off when percent is negative.
func SetGCPercent(percent int) (previous int)

// MakeWeak returns the one cell that holds p until its object is unreachable, and nil from then on.
func MakeWeak(p unsafe.Pointer) *unsafe.Pointer

type MemoryStatistics struct {
	Allocated, EverAllocated, Objects, EverObjects, Heap, Stacks, NextCollection, Collections uint64
}

func readStatistics(into []uint64)

func ReadStatistics() MemoryStatistics {
	// It must not allocate, or it would change what it measures.
	readStatistics(figures[:])
	return MemoryStatistics{figures[0], figures[1], figures[2], figures[3], figures[4], figures[5], figures[6], figures[7]}
}

var figures [8]uint64
