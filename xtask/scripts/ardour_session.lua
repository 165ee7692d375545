-- Makes a session of tracks, each with Equidist as a new user finds it.
-- Run as: ardour7-lua ardour_session.lua FOLDER CHANNELS NAME...
AudioEngine:set_backend("None (Dummy)", "", "")
local session = assert(create_session(arg[1], "check", 44100), "no session")
for number = 3, #arg do
  local track = session:new_audio_track(tonumber(arg[2]), 2, nil, 1, arg[number], ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, true):front()
  local processor = ARDOUR.LuaAPI.new_plugin(session, "Equidist", ARDOUR.PluginType.VST3, "")
  assert(not processor:isnil(), "Ardour did not find the plugin")
  track:add_processor_by_index(processor, 0, nil, true)
end
session:save_state("", false, false, false, false, false)
close_session()
