package runtime

import (
	"internal/machine"
	"internal/typed"
	"unsafe"
)

var forcedCollections uint32

func GC() {
	forcedCollections++
	machine.Collect()
	// Finalizers and cleanups have just become runnable.
	machine.Yield()
}

func KeepAlive(x any)

// MemStats has zeroes for what the collector does not count.
type MemStats struct {
	Alloc, TotalAlloc, Sys, Lookups, Mallocs, Frees                    uint64
	HeapAlloc, HeapSys, HeapIdle, HeapInuse, HeapReleased, HeapObjects uint64
	StackInuse, StackSys, MSpanInuse, MSpanSys, MCacheInuse, MCacheSys uint64
	BuckHashSys, GCSys, OtherSys, NextGC, LastGC, PauseTotalNs         uint64
	PauseNs, PauseEnd                                                  [256]uint64
	NumGC, NumForcedGC                                                 uint32
	GCCPUFraction                                                      float64
	EnableGC, DebugGC                                                  bool
	BySize                                                             [61]struct {
		Size           uint32
		Mallocs, Frees uint64
	}
}

func ReadMemStats(m *MemStats) {
	s := machine.ReadStatistics()
	*m = MemStats{}
	m.Alloc, m.HeapAlloc, m.TotalAlloc = s.Allocated, s.Allocated, s.EverAllocated
	m.Mallocs, m.Frees, m.HeapObjects = s.EverObjects, s.EverObjects-s.Objects, s.Objects
	m.HeapSys, m.HeapInuse, m.StackInuse, m.StackSys, m.Sys = s.Heap, s.Heap, s.Stacks, s.Stacks, s.Heap+s.Stacks
	m.NextGC, m.NumGC, m.NumForcedGC, m.EnableGC = s.NextCollection, uint32(s.Collections), forcedCollections, true
}

// setFinalizer takes the slots of a call to closure, in which the one at index is to be the object.
func setFinalizer(object, closure unsafe.Pointer, slots []unsafe.Pointer, index int) (hadOne bool)

const funcKind = 19

func SetFinalizer(obj any, finalizer any) {
	refuse := func(why string) { machine.Fatal("runtime.SetFinalizer: " + why) }
	t, object := typed.Split(obj)
	switch {
	case t == nil:
		refuse("first argument is nil")
	case t.Kind != typed.PointerKind:
		refuse("first argument is " + t.String + ", not pointer")
	}
	signature, closure := typed.Split(finalizer)
	if signature != nil && signature.Kind != funcKind {
		refuse("second argument is " + signature.String + ", not a function")
	}
	if closure == nil {
		setFinalizer(object, nil, nil, 0)
		return
	}
	slots := argumentSlots(t, signature)
	if slots == nil {
		refuse("cannot pass " + t.String + " to finalizer " + signature.String)
	}
	index := len(slots) - 1
	for _, result := range signature.Results {
		if result.Flags&typed.InMemory != 0 {
			slots = append(slots, typed.New(result))
		}
	}
	if setFinalizer(object, closure, slots, index) {
		refuse("finalizer already set")
	}
}

// argumentSlots lays out the one parameter of signature for a pointer of type t, which is to go last.
func argumentSlots(t, signature *machine.Type) []unsafe.Pointer {
	if len(signature.Params) != 1 {
		return nil
	}
	param := signature.Params[0]
	if param == t || param.Underlying == t.Underlying && (param.Name == "" || t.Name == "") {
		return []unsafe.Pointer{nil}
	}
	if param.Kind == typed.InterfaceKind {
		if table := typed.Table(param, t); table != nil {
			return []unsafe.Pointer{table, nil}
		}
	}
	return nil
}

type Cleanup struct{ number uint64 }

func addCleanup(object unsafe.Pointer, call func()) uint64
func removeCleanup(number uint64) bool

func AddCleanup[T, S any](ptr *T, cleanup func(S), arg S) Cleanup {
	if ptr == nil {
		panic("runtime.AddCleanup: ptr is nil")
	}
	if same, ok := any(arg).(*T); ok && same == ptr {
		panic("runtime.AddCleanup: ptr is equal to arg, cleanup will never run")
	}
	return Cleanup{addCleanup(unsafe.Pointer(ptr), func() { cleanup(arg) })}
}

func (c Cleanup) Stop() { removeCleanup(c.number) }

// Pinner only has to keep objects alive, since none ever moves.
type Pinner struct{ pinned []any }

func (p *Pinner) Pin(pointer any) { p.pinned = append(p.pinned, pointer) }
func (p *Pinner) Unpin()          { p.pinned = nil }
