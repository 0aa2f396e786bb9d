//===- OldPlugin.cpp - A plugin for another version of the API ------------===//

#include "qopt/Pass/Plugin.h"

extern "C" const qopt::PluginInfo QOptPluginInfo = {0, 0, nullptr};
