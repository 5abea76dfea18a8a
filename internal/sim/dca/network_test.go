package dca

import (
	"strings"
	"testing"

	"rosar/internal/device/radar/dca1000"
)

// This calls the check and not New, so that no socket is opened even if it fails.
func TestOnlyLoopbackIsAccepted(t *testing.T) {
	tests := map[string]struct{ card, host, want string }{
		"a card elsewhere": {"192.0.2.1", "127.0.0.1", "loopback only"},
		"a host elsewhere": {"127.0.0.1", "192.0.2.1", "loopback only"},
		"every interface":  {"0.0.0.0", "127.0.0.1", "one machine"},
		"a name":           {"127.0.0.1", "localhost", "IPv4"},
	}
	for name, tt := range tests {
		t.Run(name, func(t *testing.T) {
			network := dca1000.Network{CardAddress: tt.card, CardCommandPort: 1, HostAddress: tt.host, HostCommandPort: 2, HostDataPort: 3}
			if _, err := loopbackEndpoints(network); err == nil || !strings.Contains(err.Error(), tt.want) {
				t.Errorf("got %v, want %q", err, tt.want)
			}
		})
	}
}
