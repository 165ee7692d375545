-- Makes a session with Equidist on a stereo track that monitors its input.
-- Run as: ardour7-lua ardour_session.lua FOLDER
AudioEngine:set_backend("None (Dummy)", "", "")
local session = assert(create_session(arg[1], "check", 44100), "no session")
local track = session:new_audio_track(2, 2, nil, 1, "Overheads", ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, false):front()
local plugin = ARDOUR.LuaAPI.new_plugin(session, "Equidist", ARDOUR.PluginType.VST3, "")
assert(not plugin:isnil(), "Ardour did not find the plugin")
track:add_processor_by_index(plugin, 0, nil, true)
track:monitoring_control():set_value(ARDOUR.MonitorChoice.MonitorInput, PBD.GroupControlDisposition.NoGroup)
-- The audio thread makes that change, a little later.
for _ = 1, 200 do
  if track:monitoring_control():get_value() == 1 then break end
  ARDOUR.LuaAPI.usleep(50000)
end
assert(track:monitoring_control():get_value() == 1, "the track does not monitor its input")
session:save_state("", false, false, false, false, false)
close_session()
