// Package debug lets a program inspect and tune itself. Settings that mean nothing here are only remembered.
package debug

import (
	"errors"
	"internal/machine"
	"os"
	"runtime"
	"time"
)

func Stack() []byte { return []byte(machine.Trace(false)) }
func PrintStack()   { os.Stderr.Write(Stack()) }
func FreeOSMemory() { runtime.GC() }

func SetGCPercent(percent int) int { return machine.SetGCPercent(percent) }
func SetMaxStack(bytes int) int    { return machine.SetMaxStack(bytes) }

var (
	maxThreads         = 10000
	memoryLimit  int64 = 1<<63 - 1
	panicOnFault bool
)

func exchange[T any](setting *T, value T) (previous T) {
	previous, *setting = *setting, value
	return previous
}

func SetMaxThreads(threads int) int     { return exchange(&maxThreads, threads) }
func SetPanicOnFault(enabled bool) bool { return exchange(&panicOnFault, enabled) }
func SetTraceback(level string)         {}

func SetMemoryLimit(limit int64) int64 {
	if limit < 0 {
		return memoryLimit
	}
	return exchange(&memoryLimit, limit)
}

type CrashOptions struct{}

func SetCrashOutput(f *os.File, opts CrashOptions) error {
	if f == nil {
		return nil
	}
	return errors.ErrUnsupported
}

func WriteHeapDump(fd uintptr) { panic("debug.WriteHeapDump is not supported") }

type GCStats struct {
	LastGC         time.Time
	NumGC          int64
	PauseTotal     time.Duration
	Pause          []time.Duration
	PauseEnd       []time.Time
	PauseQuantiles []time.Duration
}

// ReadGCStats counts collections. Their pauses are not timed.
func ReadGCStats(stats *GCStats) {
	clear(stats.PauseQuantiles)
	*stats = GCStats{NumGC: int64(machine.ReadStatistics().Collections), PauseQuantiles: stats.PauseQuantiles}
}
