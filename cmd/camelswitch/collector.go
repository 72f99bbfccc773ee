package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// collectLazily trades memory for CPU time, unless GOGC says otherwise. The heap
// may grow fivefold between collections, but by no more than spare octets once
// it is large; then it may double, as is Go's default.
func collectLazily() {
	const spare, most, least = 256 << 20, 400, 100
	if os.Getenv("GOGC") != "" {
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(int(min(max(100*spare/(1+live[0].Value.Uint64()), least), most)))
	// The pointer is garbage at once, so this runs again after the next collection.
	runtime.AddCleanup(new(*byte), func(struct{}) { collectLazily() }, struct{}{})
}
