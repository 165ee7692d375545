<?xml version="1.0" encoding="UTF-8"?>
<!-- Lets Ardour 7 start without asking anything, on its own dummy engine at five times the speed.
     It must not run on JACK. Its main and auto-connect threads both write to JACK's one request socket, with no lock.
     When two requests mix, the server drops Ardour, which then says "JACK server has been closed". -->
<Ardour>
  <Config>
    <Option name="plugin-cache-version" value="7002"/>
    <Option name="discover-plugins-on-start" value="0"/>
    <Option name="try-autostart-engine" value="1"/>
    <Option name="hide-dummy-backend" value="0"/>
  </Config>
  <Extra>
    <AudioMIDISetup>
      <EngineStates>
        <State backend="None (Dummy)" driver="5x Speed" device="Silence" input-device="" output-device="" sample-rate="44100"
               buffer-size="2048" n-periods="2" input-latency="0" output-latency="0" input-channels="0"
               output-channels="0" lm-input="" lm-output="" active="1" use-buffered-io="0" midi-option="" lru="1">
          <MIDIDevices/>
        </State>
      </EngineStates>
    </AudioMIDISetup>
  </Extra>
</Ardour>
