-- Two transmitters in turn. ar1.ProfileConfig(0) in a comment is no call.
local SLOPE = 21.0017
SAMPLES = 2 * 48
ar1.SelectChipVersion("IWR6843")
if ar1.ChanNAdcConfig(1, 0, 1, 1, 1, 0, 0, 1, 1, 1) ~= 0 then
    return
end
ar1.DataPathConfig(1, 1, 0)
ar1.LVDSLaneConfig(0, 1, 1, 0, 0, 1, 0, 0)
ar1.ProfileConfig(0, 60, 90, 5, 40, 0, 0, 0, 0, 0, 0,
    SLOPE, 0, SAMPLES, 3000, 0, 0, 30)
ar1.ChirpConfig(0, 0, 0, 0, 0, 0, 0, 1, 0, 0)
ar1.ChirpConfig(1, 1, 0, 0, 0, 0, 0, 0, 0, 1)
ar1.FrameConfig(0, 1, 50, 0x10, 25, 0, 0, 1)
ar1.StartFrame()
