package testing

import (
	"errors"
	"fmt"
	"internal/machine"
	"maps"
	"math"
	"path"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unicode"
)

type InternalBenchmark struct {
	Name string
	F    func(b *B)
}

// benchTime is a duration, or a number of iterations. Its zero value means one second.
type benchTime struct {
	duration time.Duration
	count    int
}

func (t *benchTime) String() string {
	if t.count > 0 {
		return strconv.Itoa(t.count) + "x"
	}
	return t.goal().String()
}

func (t *benchTime) goal() time.Duration {
	if t.duration == 0 {
		return time.Second
	}
	return t.duration
}

func (t *benchTime) Set(s string) error {
	*t = benchTime{}
	if digits, ok := strings.CutSuffix(s, "x"); ok {
		t.count, _ = strconv.Atoi(digits)
	} else {
		t.duration, _ = time.ParseDuration(s)
	}
	if t.count <= 0 && t.duration <= 0 {
		return errors.New("invalid duration or count")
	}
	return nil
}

// next is how many iterations to try after n took so long, or n if that was enough.
func (t *benchTime) next(n int, took time.Duration) int {
	const most = 1e9
	if t.count > 0 {
		return t.count
	} else if took >= t.goal() || n >= most {
		return n
	}
	estimate := 1.2 * float64(n) * float64(t.goal()) / float64(max(took, 1))
	return max(n+1, int(min(estimate, 100*float64(n), most)))
}

type B struct {
	common
	N int

	function func(*B)
	// report is nil under Benchmark, which prints nothing.
	report      *report
	hasChildren bool
	// total sums the nanoseconds per operation of its children.
	total int64
	// result has the figures so far. While timing, it lacks what has happened since mark.
	result     BenchmarkResult
	timing     bool
	mark       time.Time
	markMemory machine.MemoryStatistics

	showAllocs  bool
	parallelism int
	// Loop has run this many iterations, and takes stock at loopGoal.
	looped, loopGoal int
	loopEnded        bool
}

// report is the table that go test prints.
type report struct {
	selector
	nameWidth int
	begun     bool
}

func (b *B) StartTimer() {
	if !b.timing {
		b.timing, b.markMemory, b.mark = true, machine.ReadStatistics(), time.Now()
	}
}

func (b *B) StopTimer() {
	if b.timing {
		b.result.T, b.timing = b.Elapsed(), false
		now := machine.ReadStatistics()
		b.result.MemAllocs += now.EverObjects - b.markMemory.EverObjects
		b.result.MemBytes += now.EverAllocated - b.markMemory.EverAllocated
	}
}

func (b *B) ResetTimer() {
	b.result = BenchmarkResult{Bytes: b.result.Bytes}
	if b.timing {
		b.timing = false
		b.StartTimer()
	}
}

func (b *B) Elapsed() time.Duration {
	if b.timing {
		return b.result.T + time.Since(b.mark)
	}
	return b.result.T
}

func (b *B) ReportAllocs()    { b.showAllocs = true }
func (b *B) SetBytes(n int64) { b.result.Bytes = n }

func (b *B) SetParallelism(p int) {
	if p > 0 {
		b.parallelism = p
	}
}

func (b *B) ReportMetric(n float64, unit string) {
	if unit == "" {
		panic("metric unit must not be empty")
	} else if strings.ContainsFunc(unit, unicode.IsSpace) {
		panic("metric unit must not contain whitespace")
	}
	if b.result.Extra == nil {
		b.result.Extra = map[string]float64{}
	}
	b.result.Extra[unit] = n
}

func (b *B) Loop() bool {
	if b.looped >= b.loopGoal && !b.extendLoop() {
		return false
	}
	b.looped++
	return true
}

func (b *B) extendLoop() bool {
	if !b.timing {
		b.Fatal("B.Loop called with timer stopped")
	}
	if b.looped == 0 {
		b.N, b.loopGoal = 0, 1
		b.ResetTimer()
	} else if b.loopGoal = options.benchtime.next(b.looped, b.Elapsed()); b.loopGoal <= b.looped {
		b.N, b.loopEnded = b.looped, true
		b.StopTimer()
	}
	return !b.loopEnded
}

// attempt calls the function once, on a goroutine that FailNow can end.
func (b *B) attempt(n int) {
	b.N, b.looped, b.loopGoal, b.loopEnded, b.parallelism = n, 0, 0, false, 1
	b.ctx, b.cancel, b.subnames = nil, nil, nil
	var run sync.WaitGroup
	run.Go(func() {
		defer b.cleanUp()
		runtime.GC()
		b.ResetTimer()
		b.StartTimer()
		b.function(b)
		if b.StopTimer(); b.looped > 0 && !b.loopEnded && !b.failed {
			b.Error("benchmark function returned without B.Loop() == false (break or return in loop?)")
		}
	})
	run.Wait()
	b.result.N = b.N
}

// scale repeats a first attempt with more iterations, until it runs for long enough.
func (b *B) scale() {
	for !b.failed && !b.loopEnded {
		n := options.benchtime.next(b.N, b.result.T)
		if n <= b.N {
			return
		}
		b.attempt(n)
	}
}

func (b *B) Run(name string, f func(b *B)) bool {
	b.hasChildren = true
	child := &B{function: f, report: b.report, showAllocs: b.showAllocs}
	b.adopt(&child.common, b.childName(name))
	if b.report != nil {
		child.runAndPrint()
	} else if child.measure() {
		b.total += child.result.NsPerOp()
	}
	return !child.failed
}

// measure reports whether there is a result.
func (b *B) measure() bool {
	if b.attempt(1); b.failed || b.skipped {
		return false
	}
	if b.hasChildren {
		b.result = BenchmarkResult{N: 1, T: time.Duration(b.total)}
	} else {
		b.scale()
	}
	return !b.failed
}

func (b *B) runAndPrint() {
	selected, partly := b.report.selects(b.name)
	if !selected {
		return
	}
	if !b.report.begun {
		b.report.begun = true
		console.announce("", "goos: "+runtime.GOOS+"\ngoarch: "+runtime.GOARCH+"\npkg: "+packageOf(b.function)+"\n")
	}
	if b.streaming = options.verbose; options.verbose {
		console.announce(b.name, b.name+"\n")
	}
	for range rounds {
		measured := b.measure() && !b.hasChildren && !partly
		name, text := b.name, ""
		if procs := runtime.GOMAXPROCS(0); procs > 1 && measured {
			name += "-" + strconv.Itoa(procs)
		}
		if measured {
			if len(name) >= b.report.nameWidth {
				b.report.nameWidth = len(name) + 9
			}
			text = fmt.Sprintf("%-*s\t%v", b.report.nameWidth, name, b.result)
			if options.benchmem || b.showAllocs {
				text += "\t" + b.result.MemString()
			}
			text += "\n"
		}
		if b.failed || b.skipped && options.verbose {
			text += "--- " + b.verdict() + ": " + name + "\n" + b.log
		} else if b.log != "" && !b.skipped {
			text += "--- BENCH: " + name + "\n" + b.log
		}
		b.log = ""
		if console.announce(b.name, text); !measured {
			return
		}
	}
}

func packageOf(function any) string {
	dir, name := path.Split(runtime.FuncForPC(reflect.ValueOf(function).Pointer()).Name())
	name, _, _ = strings.Cut(name, ".")
	return dir + strings.TrimSuffix(strings.ReplaceAll(name, "%2e", "."), "_test")
}

func runBenchmarks(benchmarks []InternalBenchmark) bool {
	if options.bench == "" {
		return true
	}
	root := &B{report: &report{selector: newSelector("bench", options.bench)}}
	for _, benchmark := range benchmarks {
		if selected, _ := root.report.selects(benchmark.Name); selected {
			root.report.nameWidth = max(root.report.nameWidth, len(benchmark.Name)+1)
		}
	}
	for _, benchmark := range benchmarks {
		root.Run(benchmark.Name, benchmark.F)
	}
	return !root.failed
}

func Benchmark(f func(b *B)) BenchmarkResult {
	if b := (&B{function: f}); b.measure() {
		return b.result
	}
	return BenchmarkResult{}
}

type PB struct{ left *atomic.Int64 }

func (pb *PB) Next() bool { return pb.left.Add(-1) >= 0 }

func (b *B) RunParallel(body func(*PB)) {
	var left atomic.Int64
	var workers sync.WaitGroup
	left.Store(int64(b.N))
	for range b.parallelism * runtime.GOMAXPROCS(0) {
		workers.Go(func() { body(&PB{&left}) })
	}
	if workers.Wait(); left.Load() == int64(b.N) && !b.failed {
		b.Fatal("RunParallel: body exited without pb.Next() == false")
	}
}

func AllocsPerRun(runs int, f func()) (avg float64) {
	f()
	// Only the optimiser keeps objects off the heap, and the count should not depend on when it gets round to them.
	machine.Optimise(f)
	before := machine.ReadStatistics().EverObjects
	for range runs {
		f()
	}
	return float64((machine.ReadStatistics().EverObjects - before) / uint64(runs))
}

type BenchmarkResult struct {
	N         int
	T         time.Duration
	Bytes     int64
	MemAllocs uint64
	MemBytes  uint64
	Extra     map[string]float64
}

// metric prefers a figure that the benchmark reported itself.
func (r BenchmarkResult) metric(unit string, total float64) float64 {
	if reported, ok := r.Extra[unit]; ok {
		return reported
	} else if r.N <= 0 {
		return 0
	}
	return total / float64(r.N)
}

func (r BenchmarkResult) NsPerOp() int64 { return int64(r.metric("ns/op", float64(r.T))) }
func (r BenchmarkResult) AllocsPerOp() int64 {
	return int64(r.metric("allocs/op", float64(r.MemAllocs)))
}
func (r BenchmarkResult) AllocedBytesPerOp() int64 {
	return int64(r.metric("B/op", float64(r.MemBytes)))
}

func (r BenchmarkResult) MemString() string {
	return fmt.Sprintf("%8d B/op\t%8d allocs/op", r.AllocedBytesPerOp(), r.AllocsPerOp())
}

func (r BenchmarkResult) String() string {
	text := fmt.Sprintf("%8d", r.N)
	if each := r.metric("ns/op", float64(r.T)); each != 0 {
		text += figure(each, "ns/op")
	}
	speed, reported := r.Extra["MB/s"]
	if !reported && r.T > 0 {
		speed = float64(r.Bytes) * float64(r.N) / 1e6 / r.T.Seconds()
	}
	if speed > 0 {
		text += fmt.Sprintf("\t%7.2f MB/s", speed)
	}
	for _, unit := range slices.Sorted(maps.Keys(r.Extra)) {
		if !slices.Contains([]string{"ns/op", "MB/s", "B/op", "allocs/op"}, unit) {
			text += figure(r.Extra[unit], unit)
		}
	}
	return text
}

// figure shows four significant digits, with the decimal points of a column in line.
func figure(x float64, unit string) string {
	decimals := 0
	for threshold := 999.95; x != 0 && math.Abs(x) < threshold && decimals < 7; threshold /= 10 {
		decimals++
	}
	return fmt.Sprintf("\t%*.*f %s", 10+decimals+min(decimals, 1), decimals, x, unit)
}
