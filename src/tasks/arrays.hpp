// What is done with events that come as arrays. All of it throws InputError.
#pragma once

#include "config/settings.hpp"
#include "events/response.hpp"
#include "formats/event_runs.hpp"

namespace tgcscan {

/// Those of a fit, with the energy that a file would state.
Options array_options();
Options response_options();

/// As [event][parameter]. With a detector, they come from the lepton and the jets alone.
void fill_observables(Momenta momenta, const Settings& settings, std::span<double> values);

/// As if they had been read from files.
EventRun event_run_from(const Momenta& momenta, const std::optional<Momenta>& reference,
                        const Settings& settings);
/// Adds the likely cause to a check that has failed, if that lies in the arrays.
void explain_failure(ModelCheck& check, Momenta momenta, const EventRun& run);

/// Without the option events, the pairs stand for themselves.
ResponseRequest response_request_from(const Settings& settings, std::size_t pairs);
/// The headline and the findings of a check that failed, and else nothing.
std::vector<std::string> check_failure(const Response& response);

}  // namespace tgcscan
